use crate::Error;

const MAX_ORDER: usize = 4096;

/// The number of Gauss points that integrates 1/rᵐ over a straight interval to a relative `accuracy`.
///
/// r is measured from a pole that is `distance` from the nearest point of the interval, in any
/// direction, in the unit of `length`. m is `pole_order`: 1 for a potential, 3 for Biot–Savart's
/// field, 5 for its gradient, and 7 for the gradient's shape derivative.
///
/// With b = 2 `distance` / `length`, the integrand is analytic within the Bernstein ellipse
/// ρ = b + √(1 + b²). The error of n points is taken as 4 ρ⁻²ⁿ Π_{k<m} (1 + 2n (1 − 1/ρ) / k),
/// where the product is the growth that a multiple pole brings. This errs on the safe side: the
/// order can be twice the least that would do, when the pole is near and the accuracy loose.
pub fn order_for(
    accuracy: f64,
    distance: f64,
    length: f64,
    pole_order: u32,
) -> Result<usize, Error> {
    if accuracy <= 0.0 || accuracy.is_nan() {
        return Err(Error::Accuracy(accuracy));
    }
    let shrink = (-(2.0 * distance / length).asinh()).exp();
    let error = |order: usize| {
        let reach = 2.0 * order as f64 * (1.0 - shrink);
        let growth: f64 = (1..pole_order).map(|k| 1.0 + reach / f64::from(k)).product();
        4.0 * growth * shrink.powi(2 * order as i32)
    };
    (1..=MAX_ORDER)
        .find(|&order| shrink < 1.0 && error(order) <= accuracy)
        .ok_or(Error::PoleTooNear { distance, length, limit: MAX_ORDER })
}

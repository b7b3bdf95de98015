//! Checks against closed forms.

use coilshape_quadrature::{Error, GaussLegendre, order_for};

#[test]
fn polynomials_are_exact_up_to_degree_2n_minus_1() {
    for order in (1..=40).chain([101, 500]) {
        let rule = GaussLegendre::new(order).unwrap();
        let error =
            |k: i32| (rule.integrate(0.0, 1.0, |t| t.powi(k)) * f64::from(k + 1) - 1.0).abs();
        assert!((0..2 * order as i32).all(|k| error(k) < 1e-12), "order {order}");
        assert!(order > 8 || error(2 * order as i32) > 1e-10);
        assert!(rule.nodes().is_sorted());
    }
}

#[test]
fn the_suggested_order_is_enough_and_not_wasteful() {
    let breaks: Vec<_> = (0..=400).map(|i| f64::from(i) / 200.0 - 1.0).collect();
    let fine = GaussLegendre::new(12).unwrap();
    let rules: Vec<_> = (1..600).map(|order| GaussLegendre::new(order).unwrap()).collect();
    for (m, d) in
        [1, 3, 5, 7].into_iter().flat_map(|m| [0.05, 0.3, 1.0, 5.0, 100.0].map(|d| (m, d)))
    {
        // Beside the middle, beside an end, and in line.
        let errors = [(0.0, d), (0.4, d), (1.0, d), (1.0 + d, 0.0)].map(|(x, y): (f64, f64)| {
            let f = |t: f64| (t - x).hypot(y).powi(-m);
            let exact: f64 = fine.composite(&breaks).map(|(t, weight)| weight * f(t)).sum();
            rules
                .iter()
                .map(|rule| (rule.integrate(-1.0, 1.0, f) / exact - 1.0).abs())
                .collect::<Vec<_>>()
        });
        for accuracy in (2..=12).map(|decade| 0.1_f64.powi(decade)) {
            let enough = |order: usize| errors.iter().all(|errors| errors[order - 1] <= accuracy);
            let order = order_for(accuracy, d, 2.0, m as u32).unwrap();
            let least = (1..).find(|&order| enough(order)).unwrap();
            assert!(enough(order), "1/r^{m} at {d} to {accuracy}");
            assert!(order <= 2 * least + 1, "1/r^{m} at {d} to {accuracy}: {order} for {least}");
        }
    }
}

#[test]
fn bad_input_is_named() {
    assert_eq!(GaussLegendre::new(0), Err(Error::ZeroOrder));
    assert_eq!(order_for(0.0, 1.0, 1.0, 3), Err(Error::Accuracy(0.0)));
    for distance in [0.0, -1.0, 1e-9, f64::NAN] {
        assert!(matches!(order_for(1e-6, distance, 1.0, 3), Err(Error::PoleTooNear { .. })));
    }
    assert_eq!(order_for(1e-6, f64::INFINITY, 1.0, 3), Ok(1));
}

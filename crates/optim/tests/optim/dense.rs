//! A problem given by closures, differentiated numerically.

use coilshape_optim::{Evaluation, LocalLimits, Problem, Role, Term, Variable};

type Function = Box<dyn Fn(&[f64]) -> Vec<f64> + Sync>;

pub struct Dense {
    variables: Vec<Variable>,
    terms: Vec<Term>,
    functions: Vec<Function>,
    local: Function,
}

struct At {
    values: Vec<f64>,
    columns: Vec<Vec<f64>>,
    local: LocalLimits,
}

impl Dense {
    pub fn new(variables: Vec<Variable>) -> Self {
        Self {
            variables,
            terms: Vec::new(),
            functions: Vec::new(),
            local: Box::new(|_| Vec::new()),
        }
    }

    pub fn term(mut self, role: Role, f: impl Fn(&[f64]) -> Vec<f64> + Sync + 'static) -> Self {
        self.terms.push(Term::new(role, f(&vec![0.0; self.variables.len()]).len()));
        self.functions.push(Box::new(f));
        self
    }

    pub fn local(self, f: impl Fn(&[f64]) -> Vec<f64> + Sync + 'static) -> Self {
        Self { local: Box::new(f), ..self }
    }

    fn columns(&self, f: impl Fn(&[f64]) -> Vec<f64>, x: &[f64]) -> Vec<Vec<f64>> {
        let column = |(j, variable): (usize, &Variable)| {
            let step = 1e-6 * variable.scale;
            let [ahead, behind] = [step, -step].map(|step| {
                let mut x = x.to_vec();
                x[j] += step;
                f(&x)
            });
            ahead.iter().zip(behind).map(|(a, b)| (a - b) / (2.0 * step)).collect()
        };
        self.variables.iter().enumerate().map(column).collect()
    }
}

impl Problem for Dense {
    fn variables(&self) -> &[Variable] {
        &self.variables
    }

    fn terms(&self) -> &[Term] {
        &self.terms
    }

    fn evaluate(&self, x: &[f64]) -> Box<dyn Evaluation + '_> {
        let all = |x: &[f64]| self.functions.iter().flat_map(|f| f(x)).collect::<Vec<_>>();
        let (mut local, columns) = (LocalLimits::new(), self.columns(&self.local, x));
        for (row, value) in (self.local)(x).into_iter().enumerate() {
            local.push(value, 1e-3, columns.iter().map(|column| column[row]).enumerate());
        }
        Box::new(At { values: all(x), columns: self.columns(all, x), local })
    }
}

impl Evaluation for At {
    fn values(&self) -> &[f64] {
        &self.values
    }

    fn pull_back(&self, weights: &[(usize, f64)], gradient: &mut [f64]) {
        for (entry, column) in gradient.iter_mut().zip(&self.columns) {
            *entry += weights.iter().map(|&(row, weight)| weight * column[row]).sum::<f64>();
        }
    }

    fn local_limits(&self) -> &LocalLimits {
        &self.local
    }
}

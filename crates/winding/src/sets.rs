/// Disjoint sets of the numbers below a count (union–find).
#[derive(Clone)]
pub(crate) struct Sets {
    parents: Vec<usize>,
}

impl Sets {
    pub(crate) fn new(count: usize) -> Self {
        Self { parents: (0..count).collect() }
    }

    /// The least member of the set that holds `member`.
    pub(crate) fn find(&self, mut member: usize) -> usize {
        while self.parents[member] != member {
            member = self.parents[member];
        }
        member
    }

    /// The least member of the largest set.
    pub(crate) fn largest(&self) -> usize {
        let mut sizes = vec![0; self.parents.len()];
        (0..sizes.len()).for_each(|member| sizes[self.find(member)] += 1);
        (0..sizes.len()).max_by_key(|&set| sizes[set]).unwrap_or(0)
    }

    pub(crate) fn unite(&mut self, a: usize, b: usize) {
        let members = [a, b, self.find(a), self.find(b)];
        for member in members {
            self.parents[member] = members[2].min(members[3]);
        }
    }
}

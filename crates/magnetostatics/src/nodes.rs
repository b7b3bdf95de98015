//! Quadrature nodes, and derivatives with respect to them.

use nalgebra::{Point3, Vector3};

use crate::lanes::{BLOCK, Block};

/// The first of the three rows of a block that hold positions.
pub(crate) const POSITION: usize = 0;
/// The first of the three rows of a block that hold elements.
pub(crate) const ELEMENT: usize = 3;

/// Wires as the nodes of a quadrature rule, laid out for the kernels.
///
/// A node has a position s (m) and a current element q = I w ṡ (A m): the wire's current, times
/// the rule's weight, times the curve's derivative.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Nodes {
    pub(crate) blocks: Vec<Block<6>>,
    len: usize,
}

impl Nodes {
    /// No nodes.
    pub fn new() -> Self {
        Self::default()
    }

    /// No nodes, and room for `capacity` of them.
    pub fn with_capacity(capacity: usize) -> Self {
        Self { blocks: Vec::with_capacity(capacity.div_ceil(BLOCK)), len: 0 }
    }

    /// Appends a node at `position` (m) with the current element `element` (A m).
    pub fn push(&mut self, position: Point3<f64>, element: Vector3<f64>) {
        let (s, q) = (position, element);
        // Padding sits on a real node, so it is singular nowhere else.
        let padding = [s.x, s.y, s.z, 0.0, 0.0, 0.0];
        Block::push(&mut self.blocks, self.len, [s.x, s.y, s.z, q.x, q.y, q.z], padding);
        self.len += 1;
    }

    /// Removes every node and keeps the storage.
    pub fn clear(&mut self) {
        self.blocks.clear();
        self.len = 0;
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no nodes.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The position of a node (m). Panics if there is no such node.
    #[inline]
    pub fn position(&self, node: usize) -> Point3<f64> {
        read(&self.blocks, self.len, POSITION, node).into()
    }

    /// The current element of a node (A m). Panics if there is no such node.
    #[inline]
    pub fn element(&self, node: usize) -> Vector3<f64> {
        read(&self.blocks, self.len, ELEMENT, node)
    }

    /// Each node's position and element.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Point3<f64>, Vector3<f64>)> + Clone {
        (0..self.len).map(|node| (self.position(node), self.element(node)))
    }
}

impl Extend<(Point3<f64>, Vector3<f64>)> for Nodes {
    fn extend<I: IntoIterator<Item = (Point3<f64>, Vector3<f64>)>>(&mut self, nodes: I) {
        for (position, element) in nodes {
            self.push(position, element);
        }
    }
}

impl FromIterator<(Point3<f64>, Vector3<f64>)> for Nodes {
    fn from_iter<I: IntoIterator<Item = (Point3<f64>, Vector3<f64>)>>(nodes: I) -> Self {
        let nodes = nodes.into_iter();
        let mut all = Self::with_capacity(nodes.size_hint().0);
        all.extend(nodes);
        all
    }
}

/// The derivatives of one number with respect to each node's position and element.
///
/// Adjoints add to it, so it gathers a sum of several quantities until it is cleared.
#[derive(Clone, Debug, Default)]
pub struct Sensitivities {
    pub(crate) blocks: Vec<Block<6>>,
    len: usize,
}

impl Sensitivities {
    /// Zeros, for `nodes` nodes.
    pub fn zeros(nodes: usize) -> Self {
        Self { blocks: vec![Block::ZERO; nodes.div_ceil(BLOCK)], len: nodes }
    }

    /// Sets every derivative to zero.
    pub fn clear(&mut self) {
        self.blocks.fill(Block::ZERO);
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no nodes.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// ∂/∂s at a node. Panics if there is no such node.
    #[inline]
    pub fn position(&self, node: usize) -> Vector3<f64> {
        read(&self.blocks, self.len, POSITION, node)
    }

    /// ∂/∂q at a node. Panics if there is no such node.
    #[inline]
    pub fn element(&self, node: usize) -> Vector3<f64> {
        read(&self.blocks, self.len, ELEMENT, node)
    }

    /// Adds to ∂/∂s and ∂/∂q at a node. Panics if there is no such node.
    #[inline]
    pub fn add(&mut self, node: usize, position: Vector3<f64>, element: Vector3<f64>) {
        assert!(node < self.len, "no such node");
        self.blocks[node / BLOCK].add_node(node % BLOCK, position, element);
    }

    /// Each node's ∂/∂s and ∂/∂q.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Vector3<f64>, Vector3<f64>)> + Clone {
        (0..self.len).map(|node| (self.position(node), self.element(node)))
    }

    pub(crate) fn assert_matches(&self, nodes: &Nodes) {
        assert_eq!(self.len, nodes.len, "there must be one sensitivity for each node");
    }
}

impl Block<6> {
    #[inline(always)]
    pub(crate) fn add_node(&mut self, lane: usize, position: Vector3<f64>, element: Vector3<f64>) {
        for k in 0..3 {
            self.0[POSITION + k][lane] += position[k];
            self.0[ELEMENT + k][lane] += element[k];
        }
    }
}

#[inline]
fn read(blocks: &[Block<6>], len: usize, first: usize, node: usize) -> Vector3<f64> {
    assert!(node < len, "no such node");
    blocks[node / BLOCK].triple(first, node % BLOCK).into()
}

//! The free chunks in address order, as an AVL tree in which each node knows the largest chunk
//! below it. That finds the first fit without visiting the chunks that are too small.

use std::cmp::Ordering;

use super::Span;

/// An index into `FreeList::nodes`.
type Link = u32;
/// The empty tree: a node of height zero that is never changed.
const NIL: Link = 0;

#[derive(Clone, Copy, Debug, Default)]
struct Node {
    span: Span,
    /// The longest span in this subtree.
    largest: u32,
    height: u32,
    children: [Link; 2],
}

#[derive(Clone, Debug)]
pub(super) struct FreeList {
    nodes: Vec<Node>,
    spare: Vec<Link>,
    root: Link,
}

impl FreeList {
    pub(super) fn new() -> FreeList {
        FreeList { nodes: vec![Node::default()], spare: Vec::new(), root: NIL }
    }

    pub(super) fn largest(&self) -> u32 {
        self.node(self.root).largest
    }

    /// The lowest span of at least `len` bytes, where `len` is not zero.
    pub(super) fn first_fit(&self, len: u32) -> Option<Span> {
        let mut node = self.node(self.root);
        while node.largest >= len {
            let [lower, higher] = node.children.map(|child| self.node(child));
            if lower.largest >= len {
                node = lower;
            } else if node.span.len >= len {
                return Some(node.span);
            } else {
                node = higher;
            }
        }
        None
    }

    /// The nearest span that starts below `address`, and the nearest that starts at or above it.
    pub(super) fn enclose(&self, address: u32) -> [Option<Span>; 2] {
        let (mut nearest, mut link) = ([None; 2], self.root);
        while link != NIL {
            let node = self.node(link);
            let below = node.span.address < address;
            nearest[usize::from(!below)] = Some(node.span);
            link = node.children[usize::from(below)];
        }
        nearest
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Span> + '_ {
        std::iter::successors(self.enclose(0)[1], |span| self.enclose(span.end())[1])
    }

    pub(super) fn insert(&mut self, span: Span) {
        let leaf = Node { span, largest: span.len, height: 1, children: [NIL; 2] };
        let link = self.spare.pop().unwrap_or_else(|| {
            self.nodes.push(leaf);
            self.nodes.len() as Link - 1
        });
        self.nodes[link as usize] = leaf;
        self.root = self.insert_below(self.root, link);
    }

    /// Puts `span`, which must keep the order, in place of the one at `address`. An empty span removes it.
    pub(super) fn replace(&mut self, address: u32, span: Span) {
        self.root = self.replace_below(self.root, address, span);
    }

    pub(super) fn remove(&mut self, address: u32) {
        self.replace(address, Span::default());
    }

    fn node(&self, link: Link) -> &Node {
        &self.nodes[link as usize]
    }

    fn insert_below(&mut self, top: Link, leaf: Link) -> Link {
        if top == NIL {
            return leaf;
        }
        let side = usize::from(self.node(leaf).span.address > self.node(top).span.address);
        self.nodes[top as usize].children[side] = self.insert_below(self.node(top).children[side], leaf);
        self.rebalance(top)
    }

    fn replace_below(&mut self, top: Link, address: u32, span: Span) -> Link {
        if top == NIL {
            return NIL;
        }
        let Node { span: here, children, .. } = *self.node(top);
        match address.cmp(&here.address) {
            Ordering::Equal if span.len > 0 => self.nodes[top as usize].span = span,
            Ordering::Equal if children.contains(&NIL) => {
                self.spare.push(top);
                return children[usize::from(children[0] == NIL)];
            }
            Ordering::Equal => {
                let mut successor = *self.node(children[1]);
                while successor.children[0] != NIL {
                    successor = *self.node(successor.children[0]);
                }
                self.nodes[top as usize].span = successor.span;
                self.nodes[top as usize].children[1] = self.replace_below(children[1], successor.span.address, span);
            }
            order => {
                let side = usize::from(order.is_gt());
                self.nodes[top as usize].children[side] = self.replace_below(children[side], address, span);
            }
        }
        self.rebalance(top)
    }

    #[inline]
    fn rebalance(&mut self, top: Link) -> Link {
        let [lower, higher] = self.refresh(top);
        if lower.abs_diff(higher) < 2 {
            return top;
        }
        let side = usize::from(higher > lower);
        let child = self.node(top).children[side];
        let heights = self.refresh(child);
        if heights[1 - side] > heights[side] {
            self.nodes[top as usize].children[side] = self.lift(child, 1 - side);
        }
        self.lift(top, side)
    }

    /// Rotates the child on `side` into the place of `top`.
    fn lift(&mut self, top: Link, side: usize) -> Link {
        let child = self.node(top).children[side];
        self.nodes[top as usize].children[side] = self.node(child).children[1 - side];
        self.nodes[child as usize].children[1 - side] = top;
        self.refresh(top);
        self.refresh(child);
        child
    }

    /// Recomputes a node from its children, and returns their heights.
    #[inline]
    fn refresh(&mut self, link: Link) -> [u32; 2] {
        let [lower, higher] = self.node(link).children.map(|child| *self.node(child));
        let node = &mut self.nodes[link as usize];
        node.height = lower.height.max(higher.height) + 1;
        node.largest = node.span.len.max(lower.largest).max(higher.largest);
        [lower.height, higher.height]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stays_shallow_when_filled_and_emptied_in_order() {
        let mut list = FreeList::new();
        (0..100_000).for_each(|index| list.insert(Span { address: index * 2, len: 1 }));
        assert!(list.node(list.root).height <= 18);
        (0..100_000).filter(|index| index % 1000 != 0).for_each(|index| list.remove(index * 2));
        assert_eq!(list.iter().count(), 100);
        assert!(list.node(list.root).height <= 9);
    }
}

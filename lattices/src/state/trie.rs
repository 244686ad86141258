//! The nodes of [`VarMap`](super::VarMap): a radix trie that skips levels with a single child.
//!
//! No node is empty and no branch has one child, so the keys alone decide the shape.

use std::array;
use std::borrow::Cow;
use std::sync::Arc;

const BITS: u8 = 3;
const WIDTH: usize = 1 << BITS;

type Slots<T> = Arc<[Option<T>; WIDTH]>;

#[derive(Clone)]
pub(super) enum Node<T> {
    Leaf { base: u32, values: Slots<T> },
    Branch { base: u32, shift: u8, children: Slots<Node<T>> },
}

/// What a merge does with a key that only one side has.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unmatched {
    Keep,
    Drop,
}

/// The keys that a node covers: slot `i` holds those from `base + (i << shift)`.
#[derive(Clone, Copy, PartialEq)]
struct Range {
    base: u32,
    shift: u8,
}

impl Range {
    fn of_leaf(key: u32) -> Range {
        Range { base: key >> BITS << BITS, shift: 0 }
    }

    #[inline]
    fn contains(self, key: u32) -> bool {
        (key ^ self.base) >> self.shift >> BITS == 0
    }

    #[inline]
    fn slot(self, key: u32) -> usize {
        (key >> self.shift) as usize % WIDTH
    }

    /// The smallest range that covers both.
    fn around(self, other: Range) -> Range {
        let split = (self.base ^ other.base).checked_ilog2().unwrap_or(0) as u8 / BITS * BITS;
        let shift = split.max(self.shift).max(other.shift);
        Range { base: self.base >> shift >> BITS << BITS << shift, shift }
    }
}

impl<T> Node<T> {
    #[inline]
    fn range(&self) -> Range {
        match *self {
            Node::Leaf { base, .. } => Range { base, shift: 0 },
            Node::Branch { base, shift, .. } => Range { base, shift },
        }
    }

    /// What slot `index` would hold if this node were a branch over `range`, which covers it.
    #[inline]
    fn child(&self, range: Range, index: usize) -> Option<&Node<T>> {
        match self {
            Node::Branch { shift, children, .. } if *shift == range.shift => {
                children[index].as_ref()
            }
            _ => (range.slot(self.range().base) == index).then_some(self),
        }
    }

    #[inline]
    pub(super) fn same(left: Option<&Node<T>>, right: Option<&Node<T>>) -> bool {
        match (left, right) {
            (Some(Node::Leaf { values: a, .. }), Some(Node::Leaf { values: b, .. })) => {
                Arc::ptr_eq(a, b)
            }
            (Some(Node::Branch { children: a, .. }), Some(Node::Branch { children: b, .. })) => {
                Arc::ptr_eq(a, b)
            }
            _ => left.is_none() && right.is_none(),
        }
    }

    #[inline]
    pub(super) fn get(&self, key: u32) -> Option<&T> {
        let mut node = self;
        loop {
            let range = node.range();
            match node {
                Node::Leaf { values, .. } => {
                    return values[range.slot(key)].as_ref().filter(|_| range.contains(key));
                }
                Node::Branch { children, .. } => node = children[range.slot(key)].as_ref()?,
            }
        }
    }

    /// The entries below `root`, in order.
    pub(super) fn entries(root: Option<&Node<T>>) -> impl Iterator<Item = (u32, &T)> {
        let mut pending: smallvec::SmallVec<[&Node<T>; WIDTH]> = root.into_iter().collect();
        let leaves = std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Node::Leaf { base, values } => return Some((*base, values)),
                    Node::Branch { children, .. } => {
                        pending.extend(children.iter().rev().flatten());
                    }
                }
            }
        });
        leaves.flat_map(|(base, values)| {
            values.iter().zip(0..).filter_map(move |(value, i)| Some((base + i, value.as_ref()?)))
        })
    }
}

impl<T: PartialEq> Node<T> {
    pub(super) fn all_differences<'a>(
        left: Option<&'a Node<T>>,
        right: Option<&'a Node<T>>,
        accept: &mut impl FnMut(u32, Option<&'a T>, Option<&'a T>) -> bool,
    ) -> bool {
        match (left, right) {
            _ if Node::same(left, right) => true,
            (None, _) => Node::entries(right).all(|(key, b)| accept(key, None, Some(b))),
            (_, None) => Node::entries(left).all(|(key, a)| accept(key, Some(a), None)),
            (Some(Node::Leaf { base, values: a }), Some(Node::Leaf { base: other, values: b }))
                if base == other =>
            {
                (0..WIDTH)
                    .all(|i| a[i] == b[i] || accept(base + i as u32, a[i].as_ref(), b[i].as_ref()))
            }
            (
                Some(a @ Node::Branch { children: xs, .. }),
                Some(b @ Node::Branch { children: ys, .. }),
            ) if a.range() == b.range() => xs.iter().zip(ys.iter()).all(|(x, y)| {
                let (x, y) = (x.as_ref(), y.as_ref());
                Node::same(x, y) || Node::all_differences(x, y, accept)
            }),
            (Some(a), Some(b)) => {
                let range = a.range().around(b.range());
                (0..WIDTH).all(|i| {
                    let (a, b) = (a.child(range, i), b.child(range, i));
                    Node::same(a, b) || Node::all_differences(a, b, accept)
                })
            }
        }
    }
}

impl<T: Clone> Node<T> {
    pub(super) fn insert(place: &mut Option<Node<T>>, key: u32, value: T) {
        let own = Range::of_leaf(key);
        if let Some(old) = place.take_if(|node| !node.range().contains(key)) {
            let range @ Range { base, shift } = old.range().around(own);
            let mut children = [const { None }; WIDTH];
            let slot = range.slot(old.range().base);
            children[slot] = Some(old);
            *place = Some(Node::Branch { base, shift, children: Arc::new(children) });
        }
        let node = place.get_or_insert_with(|| Node::Leaf {
            base: own.base,
            values: Arc::new([const { None }; WIDTH]),
        });
        let slot = node.range().slot(key);
        match node {
            Node::Leaf { values, .. } => Arc::make_mut(values)[slot] = Some(value),
            Node::Branch { children, .. } => {
                Node::insert(&mut Arc::make_mut(children)[slot], key, value);
            }
        }
    }

    /// Takes out `key`, which must be present.
    pub(super) fn remove(place: &mut Option<Node<T>>, key: u32) {
        let Some(node) = place else { return };
        let slot = node.range().slot(key);
        match node {
            Node::Leaf { values, .. } if values.iter().flatten().count() == 1 => *place = None,
            Node::Leaf { values, .. } => Arc::make_mut(values)[slot] = None,
            Node::Branch { children, .. } => {
                let children = Arc::make_mut(children);
                Node::remove(&mut children[slot], key);
                if children.iter().flatten().count() == 1 {
                    *place = children.iter_mut().find_map(Option::take);
                }
            }
        }
    }
}

impl<T: Clone + PartialEq> Node<T> {
    /// The merged tree. It borrows an operand wherever it equals one.
    pub(super) fn merge<'a>(
        left: Option<&'a Node<T>>,
        right: Option<&'a Node<T>>,
        unmatched: Unmatched,
        combine: &mut impl FnMut(u32, &T, &T) -> Option<T>,
    ) -> Option<Cow<'a, Node<T>>> {
        let keep = unmatched == Unmatched::Keep;
        let (Some(a), Some(b)) = (left, right) else {
            return left.or(right).filter(|_| keep).map(Cow::Borrowed);
        };
        if Node::same(left, right) {
            return Some(Cow::Borrowed(a));
        }
        let range @ Range { base, shift } = a.range().around(b.range());
        match (a, b) {
            (Node::Leaf { values: xs, .. }, Node::Leaf { values: ys, .. }) if shift == 0 => {
                let merge = |i: usize| match (&xs[i], &ys[i]) {
                    (Some(x), Some(y)) => combine(base + i as u32, x, y),
                    (x, y) => x.as_ref().or(y.as_ref()).filter(|_| keep).cloned(),
                };
                match merge_slots(xs, ys, PartialEq::eq, merge) {
                    Merged::Left => Some(Cow::Borrowed(a)),
                    Merged::Right => Some(Cow::Borrowed(b)),
                    Merged::New(values) if values.iter().all(Option::is_none) => None,
                    Merged::New(values) => Some(Cow::Owned(Node::Leaf { base, values })),
                }
            }
            _ => {
                let (xs, ys) = (a.children(range), b.children(range));
                let same = |x: &Option<_>, y: &Option<_>| Node::same(x.as_ref(), y.as_ref());
                let merge = |i: usize| {
                    Node::merge(xs[i].as_ref(), ys[i].as_ref(), unmatched, combine)
                        .map(Cow::into_owned)
                };
                match merge_slots(&xs, &ys, same, merge) {
                    Merged::Left => Some(Cow::Borrowed(a)),
                    Merged::Right => Some(Cow::Borrowed(b)),
                    Merged::New(children) if children.iter().flatten().count() <= 1 => {
                        children.iter().flatten().next().cloned().map(Cow::Owned)
                    }
                    Merged::New(children) => {
                        Some(Cow::Owned(Node::Branch { base, shift, children }))
                    }
                }
            }
        }
    }

    /// Every [`Node::child`].
    #[inline]
    fn children(&self, range: Range) -> Cow<'_, Slots<Node<T>>> {
        match self {
            Node::Branch { shift, children, .. } if *shift == range.shift => {
                Cow::Borrowed(children)
            }
            _ => Cow::Owned(Arc::new(array::from_fn(|i| self.child(range, i).cloned()))),
        }
    }
}

enum Merged<T> {
    Left,
    Right,
    New(Slots<T>),
}

/// Calls `merge` on the slots that differ. Nothing is copied unless the result is new.
#[inline]
fn merge_slots<T: Clone>(
    left: &Slots<T>,
    right: &Slots<T>,
    same: impl Fn(&Option<T>, &Option<T>) -> bool,
    mut merge: impl FnMut(usize) -> Option<T>,
) -> Merged<T> {
    let (mut is_left, mut is_right) = (true, true);
    let mut new: Option<Slots<T>> = None;
    for index in (0..WIDTH).filter(|index| !same(&left[*index], &right[*index])) {
        let merged = merge(index);
        let so_far = if is_left { left } else { right };
        is_left = is_left && same(&merged, &left[index]);
        is_right = is_right && same(&merged, &right[index]);
        if !is_left && !is_right {
            Arc::make_mut(new.get_or_insert_with(|| so_far.clone()))[index] = merged;
        }
    }
    new.map_or(if is_left { Merged::Left } else { Merged::Right }, Merged::New)
}

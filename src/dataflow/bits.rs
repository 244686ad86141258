//! Sets of small numbers that are cheap to copy at any size.

use implint_lattices::state::VarMap;
use implint_lattices::term::Var;

/// A persistent bit set. The first word is held inline, so that small programs never allocate.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Bits {
    first: u64,
    /// The other words by their index. None is 0.
    rest: VarMap<u64>,
}

/// The index of the word that holds `member`, and its mask there.
fn locate(member: u32) -> (Var, u64) {
    (Var(member / u64::BITS), 1 << (member % u64::BITS))
}

impl Bits {
    pub fn contains(&self, member: u32) -> bool {
        let (index, mask) = locate(member);
        self.word(index) & mask != 0
    }

    /// Puts `member` in or takes it out.
    pub fn set(&mut self, member: u32, present: bool) {
        let (index, mask) = locate(member);
        let old = self.word(index);
        match if present { old | mask } else { old & !mask } {
            new if index.0 == 0 => self.first = new,
            new if new == old => {}
            0 => self.rest.remove(index),
            new => self.rest.insert(index, new),
        }
    }

    pub fn is_subset(&self, other: &Bits) -> bool {
        let word = |word: Option<&u64>| word.copied().unwrap_or(0);
        self.first & !other.first == 0
            && self.rest.all_differences(&other.rest, |_, a, b| word(a) & !word(b) == 0)
    }

    pub fn union_with(&mut self, other: &Bits) {
        self.first |= other.first;
        self.rest.union_with(&other.rest, |_, a, b| Some(a | b));
    }

    pub fn intersect_with(&mut self, other: &Bits) {
        self.first &= other.first;
        self.rest.intersect_with(&other.rest, |_, a, b| Some(a & b).filter(|word| *word != 0));
    }

    /// The members, in order.
    pub fn iter(&self) -> impl Iterator<Item = u32> {
        [(Var(0), &self.first)].into_iter().chain(self.rest.iter()).flat_map(|(index, word)| {
            let members = (0..u64::BITS).filter(move |bit| word >> bit & 1 == 1);
            members.map(move |bit| index.0 * u64::BITS + bit)
        })
    }

    fn word(&self, index: Var) -> u64 {
        if index.0 == 0 { self.first } else { self.rest.get(index).copied().unwrap_or(0) }
    }
}

impl FromIterator<u32> for Bits {
    fn from_iter<I: IntoIterator<Item = u32>>(members: I) -> Bits {
        let mut bits = Bits::default();
        members.into_iter().for_each(|member| bits.set(member, true));
        bits
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_operations_reach_across_words() {
        let a: Bits = [1, 63, 64, 70_000].into_iter().collect();
        let b: Bits = [1, 65, 70_000, 300_000].into_iter().collect();
        let (mut union, mut both) = (a.clone(), a.clone());
        union.union_with(&b);
        both.intersect_with(&b);
        assert!(union.iter().eq([1, 63, 64, 65, 70_000, 300_000]));
        assert!(both.is_subset(&a) && a.is_subset(&union) && !b.is_subset(&a));
        both.set(70_000, false);
        assert_eq!(both, [1].into_iter().collect());
    }
}

//! How large a linear form is after some cases.
//!
//! Each case bounds the form by another form of the state before it, and an increase. Followed back
//! to the start, these steps make a graph. On a cycle of it, each increase counts as often as its
//! case is taken.

use std::collections::BTreeMap;

use implint_lattices::Int;
use implint_lattices::term::Linear;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::Analysis;
use crate::termination::bounds::amount::Amount;
use crate::termination::bounds::flow::Cases;

/// The most forms that are followed through one case.
const MOST_FORMS: usize = 8;

/// The greatest of some forms, each kept as its terms and its constant, plus an amount.
#[derive(Clone, Default)]
struct Size {
    forms: BTreeMap<Linear, Int>,
    more: Amount,
}

impl Size {
    fn cover(&mut self, other: &Size) {
        for (terms, constant) in &other.forms {
            let known = self.forms.entry(terms.clone()).or_insert(constant.clone());
            *known = constant.max(known).clone();
        }
        self.more = std::mem::take(&mut self.more).or_more(other.more.clone());
    }

    fn plus(mut self, constant: &Int, more: Amount) -> Size {
        self.forms.values_mut().for_each(|known| *known += constant.clone());
        Size { more: self.more.plus(more), ..self }
    }
}

fn terms_of(form: &Linear) -> Linear {
    form.clone().with_constant(Int::ZERO)
}

impl Analysis<'_> {
    pub(super) fn find_size(&mut self, cases: &[usize], form: &Linear) -> Option<Amount> {
        let mut nodes: Vec<(usize, Linear)> =
            cases.iter().map(|it| (*it, terms_of(form))).collect();
        let mut numbers: FxHashMap<_, usize> = nodes.iter().cloned().zip(0..).collect();
        let (mut edges, mut steps) = (Vec::new(), Vec::new());
        let mut visits = vec![0; self.flow.cases.len()];
        while let Some((case, terms)) = nodes.get(steps.len()).cloned() {
            visits[case] += 1;
            (visits[case] <= MOST_FORMS && self.budget.spend(100 + visits.len() as u64))
                .then_some(())?;
            let (before, more) = self.step_back(case, &terms)?;
            for &previous in
                self.flow.previous[case].iter().filter(|_| before.as_constant().is_none())
            {
                let number =
                    numbers.entry((previous, terms_of(&before))).or_insert_with_key(|key| {
                        nodes.push(key.clone());
                        nodes.len() - 1
                    });
                edges.push((steps.len() as u32, *number as u32));
            }
            steps.push((before, more));
        }
        let mut graph = DiGraph::<(), ()>::new();
        nodes.iter().for_each(|_| _ = graph.add_node(()));
        graph.extend_with_edges(edges);
        let mut sizes = vec![Size::default(); nodes.len()];
        for members in petgraph::algo::kosaraju_scc(&graph) {
            let mut size = Size::default();
            members
                .iter()
                .flat_map(|it| graph.neighbors(*it))
                .for_each(|it| size.cover(&sizes[it.index()]));
            let is_cycle = members.len() > 1 || graph.contains_edge(members[0], members[0]);
            let members: Vec<usize> = members.into_iter().map(NodeIndex::index).collect();
            if is_cycle {
                let mut rising = BTreeMap::<Amount, Cases>::new();
                for &member in &members {
                    let increase =
                        steps[member].1.clone().plus(steps[member].0.constant().clone().into());
                    rising.entry(increase).or_default().push(nodes[member].0);
                }
                rising.remove(&Amount::default());
                for (increase, mut cases) in rising {
                    cases.sort_unstable();
                    cases.dedup();
                    size = size.plus(&Int::ZERO, self.count(&cases)?.times(&increase));
                }
            } else {
                let (before, more) = steps[members[0]].clone();
                if nodes[members[0]].0 == 0 || before.as_constant().is_some() {
                    before
                        .terms()
                        .iter()
                        .all(|(var, _)| (self.setting.is_input)(*var))
                        .then_some(())?;
                    size.forms.insert(terms_of(&before), Int::ZERO);
                }
                size = size.plus(before.constant(), more);
            }
            size.more = size.more.if_readable()?;
            members.iter().for_each(|member| sizes[*member] = size.clone());
        }
        let mut size = Size::default();
        sizes[..cases.len()].iter().for_each(|it| size.cover(it));
        let Size { forms, more } = size.plus(form.constant(), Amount::default());
        let forms =
            forms.into_iter().map(|(terms, constant)| Amount::from(terms.with_constant(constant)));
        Some(forms.fold(Amount::default(), Amount::or_more).plus(more))
    }
}

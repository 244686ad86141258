//! Copies of expressions, made in the order of their evaluation.

use implint_lattices::Int;
use implint_syntax::{
    AExpr, AExprId, Argument, ArrayPlace, ArrayRef, BExpr, BExprId, Call, CompareOp, Ident, Node,
    Origin, Ranged, Span,
};

use super::{Copier, choice};

impl Copier<'_, '_> {
    pub fn bexpr(&mut self, id: BExprId) -> BExprId {
        let Node { ref kind, span, origin } = self.source[id];
        let kind = match *kind {
            BExpr::Literal(truth) => BExpr::Literal(truth),
            BExpr::Choice if !self.style.names_effects => BExpr::Choice,
            BExpr::Choice => {
                BExpr::Compare(CompareOp::Ne, self.choice(span), self.builder.number(Int::ZERO))
            }
            BExpr::Compare(op, a, b) => BExpr::Compare(op, self.aexpr(a), self.aexpr(b)),
            BExpr::Not(a) => BExpr::Not(self.bexpr(a)),
            BExpr::And(a, b) => BExpr::And(self.bexpr(a), self.sometimes(|it| it.bexpr(b))),
            BExpr::Or(a, b) => BExpr::Or(self.bexpr(a), self.sometimes(|it| it.bexpr(b))),
            BExpr::Quantified(quantifier, ref all) => {
                BExpr::Quantified(quantifier, self.ranged(all, Self::bexpr))
            }
        };
        let span = self.span(span);
        self.builder.ast.add_bexpr(kind, span, origin)
    }

    pub fn aexpr(&mut self, id: AExprId) -> AExprId {
        let Node { ref kind, span, origin } = self.source[id];
        let kind = match *kind {
            AExpr::Literal(ref n) => AExpr::Literal(n.clone()),
            AExpr::Var(name) => AExpr::Var(self.ident(Ident { name, span }).name),
            AExpr::Choice => return self.choice(span),
            AExpr::Neg(a) => AExpr::Neg(self.aexpr(a)),
            AExpr::Binary(op, a, b) => AExpr::Binary(op, self.aexpr(a), self.aexpr(b)),
            AExpr::Cell(array, index) => AExpr::Cell(self.array(array), self.aexpr(index)),
            AExpr::Length(array) => AExpr::Length(self.array(array)),
            AExpr::Call(ref call) => AExpr::Call(Box::new(self.call(call))),
            AExpr::Builtin(builtin, ref operands) => {
                AExpr::Builtin(builtin, operands.iter().map(|it| self.aexpr(*it)).collect())
            }
            AExpr::Conditional(test, a, b) => {
                let test = self.bexpr(test);
                self.sometimes(|it| AExpr::Conditional(test, it.aexpr(a), it.aexpr(b)))
            }
            AExpr::Sum(ref sum) => AExpr::Sum(self.ranged(sum, Self::aexpr)),
            AExpr::Update(target, a) => AExpr::Update(self.ident(target), self.aexpr(a)),
        };
        let span = self.span(span);
        self.builder.ast.add_aexpr(kind, span, origin)
    }

    pub(super) fn array(&mut self, array: ArrayRef) -> ArrayRef {
        match array.place {
            ArrayPlace::Saved(index) if !self.is_in_function => {
                let original = self.source.saved_arrays[index as usize];
                let saved = self.at_start(|it| it.array(original));
                let all = &mut self.builder.ast.saved_arrays;
                let known = all.iter().position(|other| other.name.name == saved.name.name);
                let place = ArrayPlace::Saved(known.unwrap_or(all.len()) as u32);
                all.extend(known.is_none().then_some(saved));
                ArrayRef { place, ..saved }
            }
            ArrayPlace::Global | ArrayPlace::Parameter(_) | ArrayPlace::Saved(_) => {
                ArrayRef { name: self.ident(array.name), ..array }
            }
        }
    }

    pub(super) fn choice(&mut self, span: Span) -> AExprId {
        self.effects.has_free_choices |= !self.is_passed_once();
        if self.effects.has_free_choices {
            let span = self.span(span);
            return self.builder.ast.add_aexpr(AExpr::Choice, span, Origin::Written);
        }
        self.effects.choices += 1;
        self.builder.variable(&choice(self.effects.choices - 1))
    }

    fn call(&mut self, call: &Call) -> Call {
        let argument = |argument: &Argument| match *argument {
            Argument::Value(value) => Argument::Value(self.aexpr(value)),
            Argument::Array(array) => Argument::Array(self.array(array)),
        };
        let arguments = call.arguments.iter().map(argument).collect();
        Call {
            function: self.functions[call.function.index()],
            name: self.span(call.name),
            arguments,
        }
    }

    fn ranged<B: Copy>(&mut self, all: &Ranged<B>, body: fn(&mut Self, B) -> B) -> Box<Ranged<B>> {
        Box::new(Ranged {
            variable: self.ident(all.variable),
            low: self.aexpr(all.low),
            high: self.aexpr(all.high),
            body: self.sometimes(|it| body(it, all.body)),
        })
    }
}

//! The patterns that take a value apart: variants, tuples and slices.

use syn::Pat;

use super::pattern::{Matching, Mode, access_for};
use super::place::Access;
use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::typing::Item;

impl<'a> Extractor<'a> {
    pub(super) fn through_references(
        &mut self,
        mut operand: Operand,
        mut mode: Mode,
    ) -> Eval<(Operand, Mode)> {
        loop {
            mode = match (self.load(&operand)?, mode) {
                (Value::Mut(_), Mode::Move | Mode::RefMut) => Mode::RefMut,
                (Value::Mut(_) | Value::Shared(_), _) => Mode::Ref,
                _ => return Ok((operand, mode)),
            };
            operand = self.follow(&operand)?.unwrap_or(Operand::Value(Value::UNTRACKED));
        }
    }

    /// Goes on where the operand is the item's variant, and gives its fields.
    pub(super) fn select_variant(
        &mut self,
        item: &Item,
        operand: Operand,
        mode: Mode,
        access: Access,
        fail: Exit,
    ) -> Eval<(Operand, Mode)> {
        let writes = access == Access::Write;
        let (operand, mode) = self.through_references(operand, mode)?;
        let value = self.load(&operand)?;
        let fields = match (item, value.shape()) {
            (Item::Associated(item), Some(Shape::Entry)) if mode == Mode::Move && !writes => {
                self.entry_variant(&value, &item.name, fail)?
            }
            (Item::Std(path, _), Some(Shape::Entry)) if mode == Mode::Move && !writes => {
                self.entry_variant(&value, &path[path.len() - 1], fail)?
            }
            (Item::Constructor(Ty::Compound(shape, _), variant), Some(have)) if *shape == have => {
                match (have, value.parts()) {
                    (Shape::Enum(_), _) => {
                        self.require_variant(&value, *variant, fail)?;
                        self.part_of(&operand, Part::variant(*variant))?
                    }
                    (Shape::Cow, [Value::Bool(owned), contents]) => {
                        self.require(eq(owned, Poly::constant(*variant)), fail)?;
                        if *variant == 1 && mode == Mode::RefMut {
                            let contents = self.part_of(&operand, Part::COW_CONTENTS)?;
                            return Ok((
                                Operand::Value(Value::tuple([self.borrow(&contents, true)?])),
                                Mode::Move,
                            ));
                        }
                        if mode == Mode::RefMut || writes {
                            // The borrow that the pattern takes is not followed.
                            self.escape_operand(&operand, None)?;
                        }
                        Operand::Value(Value::tuple([if *variant == 1 {
                            contents.clone()
                        } else {
                            self.referent(&value)?.shared()
                        }]))
                    }
                    _ => operand,
                }
            }
            _ => {
                self.check_unknown_pattern(item)?;
                if !matches!(item, Item::Constructor(Ty::Compound(Shape::Struct(_), _), _)) {
                    self.may_jump(Why::Contents, fail)?;
                }
                self.escape(&value)?;
                if mode == Mode::RefMut || writes {
                    self.escape_operand(&operand, None)?;
                }
                return Ok((Operand::Value(Value::Unknown(Ty::Unknown, value.origin())), Mode::Move));
            }
        };
        Ok((fields, mode))
    }

    pub(super) fn unknown_part(&mut self, whole: &Operand, mode: Mode, pattern: &Pat) -> Eval<Operand> {
        let value = self.load(whole)?;
        if mode == Mode::RefMut || access_for(pattern) == Access::Write {
            self.escape_operand(whole, value.origin())?;
        }
        self.escape(&value)?;
        Ok(Operand::Value(Value::Unknown(Ty::Unknown, value.origin())))
    }

    pub(super) fn test_positional(
        &mut self,
        elems: &'a syn::punctuated::Punctuated<Pat, syn::Token![,]>,
        whole: &Operand,
        mode: Mode,
        matching: &mut Matching,
    ) -> Eval<()> {
        let value = self.load(whole)?;
        let (count, mut index) = (value.parts().len(), 0);
        for (position, elem) in elems.iter().enumerate() {
            if matches!(elem, Pat::Rest(_)) {
                index = count.saturating_sub(elems.len() - position - 1);
                continue;
            }
            let part = match value.shape() {
                Some(Shape::Tuple | Shape::Struct(_) | Shape::Reverse) => self.part_of(whole, index)?,
                _ => self.unknown_part(whole, mode, elem)?,
            };
            self.test(elem, part, mode, matching)?;
            index += 1;
        }
        Ok(())
    }

    pub(super) fn test_slice(
        &mut self,
        slice: &'a syn::PatSlice,
        pattern: &Pat,
        operand: Operand,
        mode: Mode,
        matching: &mut Matching,
    ) -> Eval<()> {
        let (operand, mode) = self.through_references(operand, mode)?;
        let Value::Seq(seq) = self.load(&operand)? else {
            self.may_jump(Why::Contents, matching.fail)?;
            let part = self.unknown_part(&operand, mode, pattern)?;
            return slice
                .elems
                .iter()
                .try_for_each(|elem| self.test(elem, part.clone(), Mode::Move, matching));
        };
        let is_rest = |elem: &Pat| {
            matches!(elem, Pat::Rest(_))
                || matches!(elem, Pat::Ident(name) if matches!(name.subpat.as_ref().map(|(_, inner)| &**inner), Some(Pat::Rest(_))))
        };
        let rest = slice.elems.iter().position(is_rest);
        let fixed = Poly::constant(slice.elems.len() - usize::from(rest.is_some()));
        self.require(if rest.is_some() { ge(&seq.len, fixed) } else { eq(&seq.len, fixed) }, matching.fail)?;
        let owner = match &operand {
            Operand::At(place) if mode == Mode::RefMut || access_for(pattern) == Access::Write => Some(place),
            _ => None,
        };
        let mut left = self.pass_over(&seq)?;
        let mut parts = vec![Value::Absent; slice.elems.len()];
        let split = rest.unwrap_or(parts.len());
        for index in (0..split).chain((split + 1..parts.len()).rev()) {
            (parts[index], left) =
                self.pop(&left, Some(if index < split { End::Front } else { End::Back }))?;
        }
        for (index, (elem, part)) in slice.elems.iter().zip(parts).enumerate() {
            let remainder = || if seq.kind == SeqKind::Array { left.clone() } else { left.view() };
            let part = match (owner, rest == Some(index)) {
                (Some(owner), true) => Operand::At(self.lend_slice(owner, remainder())?),
                (Some(owner), false) => Operand::At(self.lend_element(owner, part)?),
                (None, true) => Operand::Value(remainder().into()),
                (None, false) => Operand::Value(part),
            };
            self.test(elem, part, mode, matching)?;
        }
        Ok(())
    }
}

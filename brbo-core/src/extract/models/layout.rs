//! `size_of`. It is exact where the layout is certain, and otherwise some number that is the same at each use.

use crate::extract::machine::OpenSize;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;
use crate::source::{AdtKind, ForeignMacroKind};

/// Types inside one another are followed no further than this.
const MAX_PARTS: usize = 1_000;

#[derive(Clone, Copy)]
struct Layout {
    size: u64,
    /// `None` where it depends on the target in a way that is not known.
    align: Option<u64>,
}

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn size_of_type(&mut self, ty: &Ty) -> Eval<Poly> {
        // A type that is read off a value does not show that a reference has been made one to a slice or an object.
        let may_be_wide = |to: &Ty| match to {
            Ty::Seq(SeqKind::Array, ..) => true,
            Ty::Compound(Shape::Struct(_), parameters) if !parameters.is_empty() => true,
            _ => self.may_be_erased(to),
        };
        if ty.any(&mut |part| matches!(part, Ty::Shared(to) | Ty::Mut(to) if may_be_wide(to))) {
            return self.decline();
        }
        if let Some(layout) = self.layout(ty, &mut MAX_PARTS.clone()) {
            return Ok(Poly::constant(layout.size));
        }
        if let Ty::Seq(SeqKind::Array, elem, extent) = ty
            && let Ty::Const(len) = &**extent
        {
            return Ok(self.size_of_type(elem)? * len);
        }
        match self.open_sizes.iter().find(|open| open.ty == *ty) {
            Some(OpenSize { size: Some(size), .. }) => return Ok(size.clone()),
            None if self.has_one_size(ty) || H::is_own_parameter(self, ty) => {
                let reason = self.unsupported(
                    "the size of this type is up to the compiler",
                    "bind it to a name and state it with `assume!`, or give a struct `#[repr(C)]`",
                );
                self.open_sizes.push(OpenSize { ty: ty.clone(), reason, size: None });
            }
            _ => {}
        }
        self.decline()
    }

    /// Whether all the real types that `ty` stands for have one size. Many models leave out a parameter, or serve several types.
    fn has_one_size(&self, ty: &Ty) -> bool {
        match ty {
            Ty::Bool | Ty::Char | Ty::Int(Some(_)) | Ty::Float(Some(_)) | Ty::Const(_) => true,
            Ty::Seq(SeqKind::Vec | SeqKind::String, elem, _) => self.has_one_size(elem),
            Ty::Seq(SeqKind::Array, elem, len) => self.has_one_size(elem) && self.has_one_size(len),
            Ty::Compound(shape, args) => {
                let is_real = match ty.adt() {
                    Some(id) => !self.sources.is_in_library(self.sources[id].scope),
                    None => matches!(shape, Shape::Tuple | Shape::Enum(EnumKind::Option | EnumKind::Result)),
                };
                is_real && args.iter().all(|arg| self.has_one_size(arg))
            }
            _ => false,
        }
    }

    /// Chooses the sizes that earlier runs have asked for.
    pub fn choose_open_sizes(&mut self) {
        for index in 0..self.open_sizes.len() {
            let OpenSize { ty, reason, .. } = &self.open_sizes[index];
            let (ty, reason) = (ty.clone(), reason.clone());
            // Fields do not overlap, and each takes its whole size.
            let known = |field: &Ty| Some(self.layout(field, &mut MAX_PARTS.clone())?.size);
            let least =
                self.laid_out_fields(&ty).iter().flatten().filter_map(known).fold(0, u64::saturating_add);
            let range = at_least(least).meet(&IntTy::range(Some(IntTy { signed: true, ..self.usize })));
            let size = match ty.opaque() {
                Some(parameter) => self.const_input(&format!("size_of::<{}>()", parameter.name), range),
                None => {
                    let origin = self.blame(reason);
                    self.pick_in(range, origin.into())
                }
            };
            self.open_sizes[index].size = Some(size);
        }
    }

    fn layout(&self, ty: &Ty, parts_left: &mut usize) -> Option<Layout> {
        *parts_left = parts_left.checked_sub(1)?;
        let word = u64::from(self.usize.bits / 8);
        // On every 64-bit target, a number of up to 8 bytes is aligned to its size.
        let scalar = |size| Layout { size, align: (size == 1 || word == 8 && size <= 8).then_some(size) };
        match ty {
            Ty::Int(Some(int)) => Some(scalar(u64::from(int.bits / 8))),
            Ty::Float(Some(bits)) => Some(scalar(u64::from(bits / 8))),
            Ty::Bool => Some(scalar(1)),
            Ty::Char => Some(scalar(4)),
            Ty::Shared(to) | Ty::Mut(to) => match &**to {
                Ty::Seq(SeqKind::Slice | SeqKind::Str, ..) => Some(Layout { size: 2 * word, ..scalar(word) }),
                sized => self.layout(sized, parts_left).map(|_| scalar(word)),
            },
            Ty::Seq(SeqKind::Array, elem, extent) => {
                let (Ty::Const(len), elem) = (&**extent, self.layout(elem, parts_left)?) else { return None };
                Some(Layout { size: elem.size.checked_mul(u64::try_from(as_index(len)?).ok()?)?, ..elem })
            }
            _ => {
                let fields =
                    self.laid_out_fields(ty)?.into_iter().map(|field| self.layout(&field, parts_left));
                let fields: Vec<_> = fields.collect::<Option<_>>()?;
                let written = ty.adt().map_or(&[][..], |id| &self.sources[id].representation);
                match written.iter().map(String::as_str).collect::<Vec<_>>()[..] {
                    ["C"] => in_order(&fields),
                    ["C", "packed"] | ["packed", "C"] => in_order(
                        &fields.iter().map(|field| Layout { align: Some(1), ..*field }).collect::<Vec<_>>(),
                    ),
                    // The compiler chooses the order, but with one alignment no order needs padding.
                    [] | ["transparent"] if fields.iter().all(|field| field.align == fields[0].align) => {
                        in_order(&fields)
                    }
                    _ => None,
                }
            }
        }
    }

    /// The fields of a tuple, or of a struct that is compiled as it is written.
    fn laid_out_fields(&self, ty: &Ty) -> Option<Vec<Ty>> {
        match ty {
            Ty::Compound(Shape::Tuple, parts) => Some(parts.to_vec()),
            Ty::Compound(Shape::Struct(id), _) => {
                let adt = &self.sources[*id];
                let is_rewritten =
                    adt.foreign_macros.iter().any(|found| found.kind == ForeignMacroKind::Attribute);
                (adt.kind == AdtKind::Struct && !is_rewritten && !self.sources.is_in_library(adt.scope))
                    .then(|| self.types.fields(ty, 0).into_iter().map(|field| field.ty).collect())
            }
            _ => None,
        }
    }
}

/// The layout that C gives these fields.
fn in_order(fields: &[Layout]) -> Option<Layout> {
    let (mut size, mut align) = (0_u64, 1);
    for field in fields {
        size = size.checked_next_multiple_of(field.align?)?.checked_add(field.size)?;
        align = align.max(field.align?);
    }
    Some(Layout { size: size.checked_next_multiple_of(align)?, align: Some(align) })
}

//! Which methods of other crates' buffers have a model, and where their old releases differ.
//!
//! A method that is listed here was read in that crate's source, and works as the model of its name says.
//! Any other is unknown code, even if `Vec` or `String` has one of the same name.

use crate::extract::models::Interpreter;
use crate::extract::prelude::*;
use crate::typing::receiver_of;

/// The modelled methods of the type itself. `None` for a standard type.
fn own_methods(kind: SeqKind) -> Option<&'static str> {
    Some(match kind {
        SeqKind::Bytes => "clear extend extend_from_slice truncate",
        SeqKind::BytesMut => {
            "capacity clear extend extend_from_slice extend_from_within reserve resize set_len spare_capacity_mut \
             truncate write_char write_fmt write_str"
        }
        SeqKind::SmallVec => {
            "append by_ref capacity clear dedup dedup_by dedup_by_key drain extend extend_from_slice \
             extend_from_within extract_if flush insert insert_from_slice into_boxed_slice into_vec pop pop_if push \
             push_mut remove reserve reserve_exact resize resize_with retain retain_mut set_len shrink_to \
             shrink_to_fit spare_capacity_mut spilled splice split_off swap_remove truncate try_reserve \
             try_reserve_exact write write_all write_fmt"
        }
        SeqKind::ArrayVec => {
            "by_ref capacity clear drain extend insert is_full pop pop_at push remaining_capacity remove retain \
             set_len spare_capacity_mut swap_pop swap_remove truncate try_extend_from_slice try_insert try_push"
        }
        SeqKind::ArrayString => {
            "as_mut_str capacity clear is_full pop push push_str remaining_capacity remove truncate try_push \
             try_push_str"
        }
        SeqKind::Heapless => {
            "capacity clear drain extend extend_from_slice insert is_full pop push push_mut remove retain \
             retain_mut set_len spare_capacity_mut swap_remove truncate"
        }
        SeqKind::HeaplessString => {
            "as_mut_str capacity clear drain insert insert_str pop push push_str remove truncate"
        }
        _ => return None,
    })
}

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// Whether the models may be asked about this method of a collection or a text.
    pub fn has_model(&self, seq: &Seq, method: &str) -> bool {
        let standard = receiver_of(&Ty::seq(seq.kind, Ty::Unknown), method);
        let is_listed = match own_methods(seq.kind) {
            Some(own) => {
                own.split(' ').any(|name| name == method) || standard.is_some_and(|method| method.of_view)
            }
            None => standard.is_some(),
        };
        is_listed || self.has_buffer_method(seq, method) || self.byteorder_number(method).is_some()
    }

    /// Declines where `extend` and `collect` may stop silently once the collection is full.
    pub fn require_filling_to_the_end(&self, target: &Seq) -> Eval<()> {
        if target.kind == SeqKind::ArrayVec && self.sources.uses_release_before("arrayvec", "0.6.0") {
            return self.refuse_model(
                "before version 0.6 of `arrayvec`, this stops silently when the vector is full, which is not modelled",
                "use `arrayvec` 0.6 or later, or add the items with a `for` loop",
            );
        }
        Ok(())
    }

    /// Declines for the `bytes` crate's buffers before version 0.5. There, formatting fails once the capacity is
    /// reached, and `split_to` may reach past the length without a panic.
    pub fn require_recent_bytes(&self, seq: &Seq) -> Eval<()> {
        if seq.kind.is_bytes() && self.sources.uses_release_before("bytes", "0.5.0") {
            return self.refuse_model(
                "before version 0.5 of `bytes`, this depends on the buffer's capacity, which is not modelled",
                "use `bytes` 0.5 or later",
            );
        }
        Ok(())
    }
}

//! Code in which a value, or one piece of text, could pass for something else.

use std::any::Any;
use std::rc::Rc;
use std::sync::Arc;

use brbo_macros::bound;

trait Shape {}

trait Corners {
    const MOST: usize;
    fn corners(&self) -> usize;
}

struct Dot;

impl Shape for Dot {}

impl Corners for Dot {
    const MOST: usize = 1;
    fn corners(&self) -> usize {
        1
    }
}

impl Corners for dyn Shape {
    const MOST: usize = 9;
    fn corners(&self) -> usize {
        9
    }
}

impl<T: Corners> Corners for Box<T> {
    const MOST: usize = 5;
    fn corners(&self) -> usize {
        5
    }
}

fn corners_of(shape: &(impl Corners + ?Sized)) -> usize {
    shape.corners()
}

fn most_corners<T: Corners + ?Sized>(_: &T) -> usize {
    T::MOST
}

#[bound(return.len() == 1)] // holds
pub fn an_unnamed_type_is_read_off_the_value() -> Vec<u8> {
    vec![0; corners_of(&Dot)]
}

#[bound(return.len() <= 1)] // fails: always
pub fn an_unnamed_type_may_be_a_trait_object() -> Vec<u8> {
    let shape: &dyn Shape = &Dot;
    vec![0; corners_of(shape)]
}

#[bound(return.len() <= 1)] // fails: always
pub fn a_trait_object_has_its_own_constant() -> Vec<u8> {
    fn through(shape: &(impl Corners + ?Sized)) -> usize {
        most_corners(shape)
    }
    let shape: &dyn Shape = &Dot;
    vec![0; through(shape)]
}

fn hidden() -> impl Corners {
    Dot
}

fn second<T>(_: T, item: T) -> T {
    item
}

#[bound(return.len() == 5)] // holds
pub fn a_box_of_a_hidden_type() -> Vec<u8> {
    vec![0; Box::new(hidden()).corners()]
}

#[bound(return.len() >= 5)] // fails: always
pub fn a_box_of_a_hidden_type_is_coerced_away() -> Vec<u8> {
    let size = second(&hidden(), &Box::new(hidden())).corners();
    vec![0; size]
}

#[bound(return.len() >= 5)] // fails: `first` is false
pub fn a_box_of_a_hidden_type_is_coerced_in_a_branch(first: bool) -> Vec<u8> {
    let (plain, boxed) = (hidden(), Box::new(hidden()));
    let chosen = if first { &plain } else { &boxed };
    vec![0; if first { 5 } else { chosen.corners() }]
}

#[bound(return.len() <= 3)] // fails: always, as the text is `Any { .. }`
pub fn any_has_its_own_debug(number: u8) -> String {
    let boxed: Box<dyn Any> = Box::new(number);
    format!("{boxed:?}")
}

#[bound(return.len() == 5)] // holds
#[bound(return.len() <= 1)] // fails: always
pub fn a_call_by_value_copies_the_closure() -> Vec<u8> {
    fn twice(step: impl FnOnce() -> usize + Copy) -> usize {
        step();
        step()
    }
    let mut left = 9;
    vec![0; twice(move || {
        left -= 4;
        left
    })]
}

#[bound(return.len() == 5)] // holds
#[bound(return.len() <= 1)] // fails: always
pub fn a_cloned_closure_has_its_own_state() -> Vec<u8> {
    let mut left = 9;
    let step = Some(move || {
        left -= 4;
        left
    });
    step.clone().unwrap()();
    vec![0; step.unwrap()()]
}

trait Limited {
    const MAX: u8;
}

impl Limited for u8 {
    const MAX: u8 = 9;
}

#[bound(return.len() == 9)] // holds
#[bound(return.len() == 0)] // fails: always
pub fn a_range_pattern_has_the_inherent_constant() -> Vec<u8> {
    let most = usize::from(<u8 as Limited>::MAX);
    match 50u8 {
        0..=u8::MAX if most > 0 => vec![0; most],
        _ => Vec::new(),
    }
}

mod function {
    #[allow(non_snake_case)]
    pub fn GROW(size: usize) -> usize {
        size
    }
}

mod pointer {
    pub const GROW: fn(usize) -> usize = |size| size + 8;
}

macro_rules! grown_by {
    ($module:ident) => {
        $module::GROW(1)
    };
}

#[bound(return.len() <= 2)] // fails: always
pub fn one_expansion_calls_a_constant() -> Vec<u8> {
    vec![0; grown_by!(function) + grown_by!(pointer)]
}

macro_rules! matcher {
    ($module:ident, $($item:item)*) => {
        #[allow(non_snake_case, unreachable_patterns, unused_variables)]
        mod $module {
            $($item)*
            pub fn size(key: usize) -> usize {
                match key {
                    KEY => 1,
                    _ => 9,
                }
            }
        }
    };
}

matcher!(binds,);
matcher!(compares, const KEY: usize = 3;);

#[bound(return.len() <= 2)] // fails: always
pub fn one_expansion_matches_a_constant() -> Vec<u8> {
    vec![0; binds::size(0) + compares::size(0)]
}

macro_rules! sized {
    ($name:ident, $size:expr) => {
        struct $name;

        impl $name {
            fn size() -> usize {
                $size
            }

            fn doubled() -> usize {
                2 * Self::size()
            }
        }
    };
}

sized!(Small, 1);
sized!(Large, 9);

macro_rules! width {
    ($ty:ty) => {
        std::mem::size_of::<$ty>()
    };
}

#[bound(return.len() == 20 + 9)] // holds
#[bound(return.len() <= 28)] // fails: always
pub fn expansions_are_told_apart_by_their_types() -> Vec<u8> {
    vec![0; Small::doubled() + Large::doubled() + width!(u8) + width!(u64)]
}

struct Mask<const BITS: u32>;

impl<const BITS: u32> Mask<BITS> {
    const TOP: usize = (BITS >> 28) as usize;
}

type Full = Mask<{ !0 }>;

#[bound(return.len() == 15)] // holds
#[bound(return.len() >= 16)] // fails: always
pub fn a_const_argument_has_its_parameters_type() -> Vec<u8> {
    vec![0; Full::TOP]
}

#[repr(i8)]
enum Signed {
    Least = 1 << 7,
}

#[bound(return.len() == 0)] // fails: always
pub fn a_discriminant_has_the_enums_type() -> Vec<u8> {
    vec![0; usize::from((Signed::Least as i64) < 0)]
}

trait Padded<const N: usize> {
    const PADDING: usize = N;
}

struct Block<const N: usize>;

impl<const N: usize> Padded<9> for Block<N> {}

#[bound(return.len() == 9)] // holds
#[bound(return.len() <= 1)] // fails: always
pub fn a_provided_constant_has_the_traits_parameter() -> Vec<u8> {
    vec![0; Block::<1>::PADDING]
}

struct Tagged<T>(T, usize);

impl From<Tagged<Rc<u8>>> for Tagged<Arc<u8>> {
    fn from(_: Tagged<Rc<u8>>) -> Self {
        Tagged(Arc::new(0), 9)
    }
}

#[bound(return.len() >= 9)] // fails: always
pub fn from_the_same_type_changes_nothing() -> Vec<u8> {
    let same: Tagged<Arc<u8>> = Tagged::from(Tagged(Arc::new(0), 1));
    vec![0; same.1]
}

#[bound(return.len() <= 1)] // fails: always
pub fn into_a_like_type_runs_the_impl() -> Vec<u8> {
    let other: Tagged<Arc<u8>> = Tagged(Rc::new(0u8), 1).into();
    vec![0; other.1]
}

#[bound(return.len() <= 255)] // fails: always
pub fn a_module_renamed_to_a_primitive() -> Vec<u8> {
    use std::u16 as u8;
    vec![0; u8::MAX as usize]
}

struct Step(usize);

impl std::ops::AddAssign<Step> for usize {
    fn add_assign(&mut self, step: Step) {
        *self += step.0;
    }
}

macro_rules! add {
    ($total:expr, $more:expr) => {
        $total += $more
    };
}

#[bound(return.len() == data.len())] // holds
#[bound(return.len() == 0)] // fails: one byte
pub fn an_overloaded_assignment_runs_its_left_side_first(data: &[u8]) -> Vec<u8> {
    let (mut out, mut total) = (Vec::new(), 0usize);
    add!(total, 1);
    add!(
        *{
            out.clear();
            &mut total
        },
        {
            out.extend_from_slice(data);
            Step(5)
        }
    );
    out
}

trait Depth {
    fn depth(&self) -> usize;
}

impl Depth for &u8 {
    fn depth(&self) -> usize {
        1
    }
}

impl Depth for &&u8 {
    fn depth(&self) -> usize {
        2
    }
}

fn depth_of(pointer: impl Depth) -> usize {
    pointer.depth()
}

macro_rules! depth {
    ($pointer:expr) => {{
        let pointer = $pointer;
        depth_of(pointer)
    }};
}

#[bound(return.len() <= 2)] // fails: always
pub fn a_second_expansion_is_no_guards_reference() -> Vec<u8> {
    let size = depth!(&0u8) + depth!(&&0u8);
    vec![0; size]
}

//! The names in the standard library that resolution has to know: the prelude, the macros, and the
//! contents of the modules that people import with a glob.

use super::{Def, Space};
use crate::spec::is_capitalized;

const INTEGERS: &str = "u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize";

/// Prelude names, by the path that they come from.
const PRELUDE: [(&str, &str); 17] = [
    ("option", "Option"),
    ("option::Option", "Some None"),
    ("result", "Result"),
    ("result::Result", "Ok Err"),
    ("vec", "Vec"),
    ("string", "String ToString"),
    ("boxed", "Box"),
    ("borrow", "ToOwned"),
    ("clone", "Clone"),
    ("cmp", "PartialEq PartialOrd Eq Ord"),
    ("convert", "AsRef AsMut Into From TryFrom TryInto"),
    ("default", "Default"),
    ("future", "Future IntoFuture"),
    ("iter", "Iterator Extend IntoIterator DoubleEndedIterator ExactSizeIterator FromIterator"),
    ("marker", "Copy Send Sized Sync Unpin"),
    ("mem", "drop size_of size_of_val align_of align_of_val"),
    ("ops", "Drop Fn FnMut FnOnce AsyncFn AsyncFnMut AsyncFnOnce"),
];
const NOT_IN_CORE: &str = "vec string boxed borrow";

const MACROS: &str = "assert assert_eq assert_ne cfg cfg_select column compile_error concat dbg debug_assert \
    debug_assert_eq debug_assert_ne env eprint eprintln file format format_args include include_bytes include_str \
    is_x86_feature_detected line matches module_path option_env panic print println stringify thread_local todo try \
    unimplemented unreachable vec write writeln";
const DERIVES: &str = "Clone Copy Debug Default Eq Hash Ord PartialEq PartialOrd";
const MACROS_IN_MODULES: &str = "arch::asm arch::global_asm arch::naked_asm mem::offset_of pin::pin ptr::addr_of ptr::addr_of_mut task::ready";

const INNER_MODULES: &str = "atomic binary_heap btree_map btree_set c_str consts hash_map hash_set linked_list mpsc \
    os_str prelude rust_2015 rust_2018 rust_2021 rust_2024 v1 vec_deque";

/// What a glob import of each path brings in.
const GLOBS: [(&str, &str); 31] = [
    (
        "",
        "alloc any arch array ascii backtrace borrow boxed cell char clone cmp collections convert default env error \
         f32 f64 ffi fmt fs future hash hint i128 i16 i32 i64 i8 io isize iter marker mem net num ops option os panic \
         path pin prelude primitive process ptr rc result slice str string sync task thread time u128 u16 u32 u64 u8 \
         usize vec",
    ),
    ("borrow", "Borrow BorrowMut Cow ToOwned"),
    ("borrow::Cow", "Borrowed Owned"),
    ("boxed", "Box"),
    ("cell", "BorrowError BorrowMutError Cell LazyCell OnceCell Ref RefCell RefMut UnsafeCell"),
    ("cmp", "Eq Ord Ordering PartialEq PartialOrd Reverse max max_by max_by_key min min_by min_by_key"),
    ("cmp::Ordering", "Less Equal Greater"),
    (
        "collections",
        "BTreeMap BTreeSet BinaryHeap Bound HashMap HashSet LinkedList TryReserveError VecDeque binary_heap \
         btree_map btree_set hash_map hash_set linked_list vec_deque",
    ),
    ("collections::btree_map::Entry", "Occupied Vacant"),
    ("collections::hash_map::Entry", "Occupied Vacant"),
    ("convert", "AsMut AsRef From Infallible Into TryFrom TryInto identity"),
    (
        "fmt",
        "Alignment Arguments Binary Debug DebugList DebugMap DebugSet DebugStruct DebugTuple Display Error Formatter \
         FromFn LowerExp LowerHex Octal Pointer Result UpperExp UpperHex Write format from_fn write",
    ),
    (
        "io",
        "BufRead BufReader BufWriter Bytes Chain Cursor Empty Error ErrorKind IntoInnerError IoSlice IoSliceMut \
         IsTerminal LineWriter Lines PipeReader PipeWriter Read Repeat Result Seek SeekFrom Sink Split Stderr \
         StderrLock Stdin StdinLock Stdout StdoutLock Take Write WriterPanicked copy empty pipe prelude \
         read_to_string repeat sink stderr stdin stdout",
    ),
    ("io::prelude", "BufRead Read Seek Write"),
    (
        "iter",
        "Chain Cloned Copied Cycle DoubleEndedIterator Empty Enumerate ExactSizeIterator Extend Filter FilterMap \
         FlatMap Flatten FromFn FromIterator Fuse FusedIterator Inspect IntoIterator Iterator Map MapWhile Once \
         OnceWith Peekable Product Repeat RepeatN RepeatWith Rev Scan Skip SkipWhile StepBy Successors Sum Take \
         TakeWhile Zip chain empty from_fn once once_with repeat repeat_n repeat_with successors zip",
    ),
    (
        "mem",
        "Discriminant ManuallyDrop MaybeUninit align_of align_of_val discriminant drop forget min_align_of \
         min_align_of_val needs_drop offset_of replace size_of size_of_val swap take transmute transmute_copy \
         uninitialized zeroed",
    ),
    (
        "ops",
        "Add AddAssign AsyncFn AsyncFnMut AsyncFnOnce BitAnd BitAndAssign BitOr BitOrAssign BitXor BitXorAssign \
         Bound ControlFlow Deref DerefMut Div DivAssign Drop Fn FnMut FnOnce Index IndexMut Mul MulAssign Neg Not \
         Range RangeBounds RangeFrom RangeFull RangeInclusive RangeTo RangeToInclusive Rem RemAssign Shl ShlAssign \
         Shr ShrAssign Sub SubAssign",
    ),
    ("ops::Bound", "Included Excluded Unbounded"),
    ("ops::ControlFlow", "Continue Break"),
    ("option", "IntoIter Iter IterMut Option"),
    ("option::Option", "Some None"),
    (
        "path",
        "Ancestors Component Components Display Iter MAIN_SEPARATOR MAIN_SEPARATOR_STR Path PathBuf Prefix \
         PrefixComponent StripPrefixError absolute is_separator",
    ),
    ("rc", "Rc Weak"),
    ("result", "IntoIter Iter IterMut Result"),
    ("result::Result", "Ok Err"),
    ("string", "Drain FromUtf16Error FromUtf8Error ParseError String ToString"),
    ("sync::atomic::Ordering", "Relaxed Release Acquire AcqRel SeqCst"),
    ("task::Poll", "Ready Pending"),
    ("time", "Duration Instant SystemTime SystemTimeError TryFromFloatSecsError UNIX_EPOCH"),
    ("error", "Error"),
    ("vec", "Drain ExtractIf IntoIter Splice Vec"),
];

/// For the other modules, only the names that would hide a prelude name or that are often wanted.
const PARTIAL_GLOBS: [(&str, &str); 4] = [
    ("num", "NonZero NonZeroU8 NonZeroU16 NonZeroU32 NonZeroU64 NonZeroUsize Saturating Wrapping"),
    ("str", "Bytes CharIndices Chars FromStr Lines Split from_utf8 from_utf8_unchecked"),
    ("sync", "Arc Mutex RwLock Weak atomic mpsc"),
    ("thread", "Result"),
];

fn has(words: &str, name: &str) -> bool {
    words.as_bytes().split(|&byte| byte == b' ').any(|word| word == name.as_bytes())
}

fn item(module: &str, name: &str) -> Vec<String> {
    module.split("::").filter(|segment| !segment.is_empty()).chain([name]).map(str::to_owned).collect()
}

/// Whether the standard library has a module of this name at its root.
pub fn has_module(name: &str) -> bool {
    glob_member(&[], name, Space::Type).flatten().is_some()
}

pub fn is_primitive(name: &str) -> bool {
    has(INTEGERS, name) || has("bool char str f32 f64", name)
}

/// Whether a path through a module such as `std::u8` means the same as through the type `u8`.
pub fn is_primitive_item(path: &[String]) -> bool {
    match path {
        [module] => is_primitive(module),
        [module, item, ..] if module == "str" => {
            !is_capitalized(item) && !item.starts_with("from_") && item != "pattern"
        }
        [module, item, ..] => {
            let is_type = is_capitalized(item) && item.contains(char::is_lowercase);
            is_primitive(module) && !is_type && item != "consts"
        }
        [] => false,
    }
}

pub fn prelude(name: &str, space: Space, no_std: bool) -> Option<Def> {
    if space == Space::Macro {
        return (has(MACROS, name) || has(DERIVES, name)).then(|| Def::Std(item("", name)));
    }
    let (module, _) = PRELUDE.iter().find(|(_, names)| has(names, name))?;
    let is_variant = module.contains("::");
    let in_space = is_variant || is_capitalized(name) == (space == Space::Type);
    (in_space && !(no_std && has(NOT_IN_CORE, module))).then(|| Def::Std(item(module, name)))
}

/// One spelling for the items that have several.
pub fn canonical(path: Vec<String>) -> Def {
    let segments: Vec<&str> = path.iter().map(String::as_str).collect();
    match segments[..] {
        ["primitive", name] => Def::Primitive(name.to_owned()),
        ["io", "prelude", name] => Def::Std(item("io", name)),
        ["collections", _, name]
            if has("BTreeMap BTreeSet BinaryHeap HashMap HashSet LinkedList VecDeque", name) =>
        {
            Def::Std(item("collections", name))
        }
        ["prelude", _, name] => {
            let found =
                [Space::Type, Space::Value, Space::Macro].into_iter().find_map(|s| prelude(name, s, false));
            found.unwrap_or(Def::Std(path))
        }
        _ => Def::Std(path),
    }
}

/// Whether an import of the path can bring something into the namespace: `fmt::write` is not `write!`.
pub fn may_exist(path: &[String], space: Space) -> bool {
    match (space, path) {
        (Space::Type, []) => true,
        (Space::Type, [name]) => !has(MACROS, name) || has("env panic vec", name),
        (Space::Type, [first, .., name]) => {
            is_capitalized(name) || has(INNER_MODULES, name) || has("os arch", first)
        }
        (Space::Value, [_, .., name]) => {
            !has(INNER_MODULES, name) && !has(MACROS_IN_MODULES, &path.join("::"))
        }
        (Space::Macro, [name]) => has(MACROS, name) || has(DERIVES, name),
        (Space::Macro, [_, name]) => has(DERIVES, name) || has(MACROS_IN_MODULES, &path.join("::")),
        _ => false,
    }
}

/// What a glob import of `module` gives for a name, or `None` if that is not known.
pub fn glob_member(module: &[String], name: &str, space: Space) -> Option<Option<Def>> {
    if let [first, _] = module
        && first == "prelude"
    {
        return Some(prelude(name, space, false));
    }
    let module = module.join("::");
    let names_in = |table: &[(&str, &'static str)]| {
        table.iter().find(|(path, _)| *path == module).map(|(_, names)| *names)
    };
    let names = names_in(&GLOBS).or_else(|| names_in(&PARTIAL_GLOBS).filter(|names| has(names, name)))?;
    let path = has(names, name).then(|| item(&module, name));
    Some(path.filter(|path| may_exist(path, space)).map(canonical))
}

use fastrand::Rng;

use crate::ir::{Program, random};

fn assert_parses_back(program: &Program) {
    let text = program.to_string();
    let again: Program = text.parse().unwrap_or_else(|error| panic!("{error}\n{text}"));
    let edges = |program: &Program| -> Vec<_> {
        program.graph.raw_edges().iter().map(|e| (e.source(), e.target(), e.weight.clone())).collect()
    };
    assert_eq!(edges(&again), edges(program), "{text}");
    assert_eq!((&again.vars, &again.resources), (&program.vars, &program.resources));
    assert_eq!((again.entry, again.graph.node_count()), (program.entry, program.graph.node_count()));
}

#[test]
fn printed_text_is_a_fixed_point() {
    let text = "\
input `text.len()`: 0..=255
local x: ..=-1
flag x#2: 0..
resource r
nodes 5 entry 1
1 -> 2: havoc contents x in -3..=`text.len()` - 1 @7
2 -> 0: assume x < 2 * x#2 * x#2
0 -> 1: use r -x
0 -> 3: check nothing >= 1
";
    assert_eq!(text.parse::<Program>().unwrap().to_string(), text);
}

#[test]
fn random_programs_with_awkward_names_parse_back() {
    let names = ["", "if", "x", "x", "x#2", "a`b", "\\n", "two\nlines", "é", "1", "// c", "a;b", "\r", "٣"];
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let mut program = random::program(rng);
        for name in program.vars.iter_mut().map(|info| &mut info.name).chain(&mut program.resources) {
            *name = names[rng.usize(..names.len())].to_owned();
        }
        assert_parses_back(&program);
    }
}

#[test]
fn errors_name_the_line_and_the_cause() {
    let deep = format!("x = {}1", "(".repeat(10_000));
    let wide = format!("input a, b, c, d, e\nx = 1{}", " * (a + b + c + d + e)".repeat(50));
    for (text, error) in [
        ("x = 0\nx = y", "line 2: `y` is neither declared nor written before this"),
        ("input n\nn = 1", "line 2: `n` is an input, so it cannot be written"),
        ("input n, n", "line 1: `n` is declared twice"),
        ("local n: 1..=0", "line 1: a variable's range must not be empty"),
        ("loop {\nskip", "line 2: expected `}`, found the end of the text"),
        ("break", "line 1: `break` is outside any loop"),
        ("use r 1 2", "line 1: expected the end of the line or `;`, found `2`"),
        ("x = 0; havoc x in 0..=x", "line 1: the limits of a havoc must not mention its variable"),
        ("0 -> 99999999999: skip", "line 1: a node must be from 0 to 4194303"),
        ("x = 1 / 2", "line 1: unexpected character '/'"),
        (&deep, "line 1: nested more than 64 deep"),
        (&wide, "line 2: this product has more than 4096 terms or a degree above 256"),
    ] {
        assert_eq!(text.parse::<Program>().unwrap_err().to_string(), error);
    }
}

#[test]
fn damaged_text_is_refused_or_parses_back() {
    const STRUCTURED: &str = "input n: 0..; i = 0; while i < n && i != 7 { if * { break } else { i += 1 } }";
    let scraps =
        ["`", "\\", "#", "{", "}", "(", ")", "-", "*", "\n", ";", "..=", "@", "9", "é", "\0", " if "];
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let whole = if rng.bool() { random::program(rng).to_string() } else { STRUCTURED.to_owned() };
        for _ in 0..8 {
            let mut chars: Vec<char> = whole.chars().collect();
            for _ in 0..rng.usize(1..3) {
                let start = rng.usize(..chars.len());
                let end = (start + rng.usize(..4)).min(chars.len());
                chars.splice(start..end, scraps[rng.usize(..scraps.len())].chars().filter(|_| rng.bool()));
            }
            match String::from_iter(chars).parse() {
                Ok(program) => {
                    assert_parses_back(&program);
                    accepted += 1;
                }
                Err(_) => refused += 1,
            }
        }
    }
    assert!(accepted > 100 && refused > 100, "{accepted} accepted, {refused} refused");
}

//! How far each variable can get from where it starts, in a limited number of steps.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::{Command, Expr, Int, Poly, Program, Range, Var};

/// Narrows the range of each variable to what its writes can give it. With `steps`, only the runs that make at most
/// so many writes are kept. The program must write each of its locals before it reads it.
pub fn narrow_ranges(program: &mut Program, steps: Option<&Int>) {
    let mut writes = vec![Vec::new(); program.vars.len()];
    let mut reads = DiGraph::<(), ()>::new();
    program.vars.iter().for_each(|_| _ = reads.add_node(()));
    for edge in program.graph.edge_indices() {
        let command = program.command(edge);
        let Some(written) = command.written() else { continue };
        writes[written.index()].push(edge);
        for read in command.reads() {
            reads.add_edge(NodeIndex::new(written.index()), NodeIndex::new(read.index()), ());
        }
    }
    // Each group of variables that feed one another comes after those that it reads.
    for group in kosaraju_scc(&reads) {
        let mut group: Vec<Var> = group.into_iter().map(|node| Var(node.index() as u32)).collect();
        group.sort_unstable();
        let commands =
            || group.iter().flat_map(|var| &writes[var.index()]).map(|&edge| program.command(edge));
        let reach = |direction| furthest(program, &group, commands(), direction, steps);
        let range = Range { lo: reach(Direction::Down).map(|depth| -depth), hi: reach(Direction::Up) };
        for var in group {
            let declared = &mut program.vars[var.index()].range;
            // Only dead code has a vacant range, but a variable with one would block every run at its start.
            if !declared.meet(&range).is_empty() {
                *declared = declared.meet(&range);
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Up,
    Down,
}

/// How far from 0 the `writes` can take any variable of `group`. A write either starts afresh, or takes one stride on
/// from another variable of the group.
fn furthest<'p>(
    program: &Program,
    group: &[Var],
    writes: impl Iterator<Item = &'p Command>,
    direction: Direction,
    steps: Option<&Int>,
) -> Option<Int> {
    let is_member = |var: &Var| group.binary_search(var).is_ok();
    let extent = |poly: &Poly| match direction {
        Direction::Up => program.range_of(poly).hi,
        Direction::Down => program.range_of(poly).lo.map(|lo| -lo),
    };
    let (mut start, mut stride) = (None, Int::ZERO);
    for write in writes {
        for value in extremes(program, write, direction)? {
            let change = value.vars().find(is_member).map(|member| &value - member);
            match change.filter(|change| !change.vars().any(|var| is_member(&var))) {
                Some(change) => stride = stride.max(extent(&change)?),
                None => start = start.max(Some(extent(&value)?)),
            }
        }
    }
    if stride.is_zero() { start } else { Some(start? + stride * steps?) }
}

/// The value that `write` gives goes no further than one of these.
fn extremes(program: &Program, write: &Command, direction: Direction) -> Option<Vec<Poly>> {
    Some(match write {
        Command::Assign(_, Expr::Poly(value)) => vec![value.clone()],
        Command::Assign(_, Expr::Min(a, b) | Expr::Max(a, b) | Expr::Ite(_, a, b)) => {
            vec![a.clone(), b.clone()]
        }
        Command::Assign(_, Expr::Div(dividend, divisor)) if program.range_of(&(divisor - 1)).is_natural() => {
            vec![dividend.clone(), Poly::ZERO]
        }
        Command::Havoc(havoc) if direction == Direction::Up => vec![havoc.hi.clone()?],
        Command::Havoc(havoc) => vec![havoc.lo.clone()?],
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The range of the variable `x` after narrowing, as its two limits.
    fn narrowed(text: &str, steps: Option<i32>) -> [Option<i32>; 2] {
        let mut program: Program = text.parse().unwrap();
        narrow_ranges(&mut program, steps.map(Int::from).as_ref());
        let Range { lo, hi } = program.vars.iter().find(|var| var.name == "x").unwrap().range.clone();
        [lo, hi].map(|limit| limit.map(|limit| limit.try_into().unwrap()))
    }

    #[test]
    fn a_counter_gets_one_stride_further_with_each_step() {
        let counter = "input n: 0..=5; x = n; while * { y = x + 2; if * { x = y } else { x -= 1 } }";
        assert_eq!(narrowed(counter, Some(100)), [Some(-100), Some(205)]);
        assert_eq!(narrowed(counter, None), [None, None]);
    }

    #[test]
    fn a_variable_that_only_shrinks_stays_below_its_start() {
        let text = "input n: 0..=5; x = 3 * n; while * { havoc d in 0..=n; x -= d; x = div(x, 2) }";
        assert_eq!(narrowed(text, None), [None, Some(15)]);
    }

    #[test]
    fn doubling_has_no_stride() {
        assert_eq!(narrowed("x = 1; while * { x = 2 * x }", Some(100)), [None, None]);
        assert_eq!(narrowed("x = 1; y = 1; while * { x = x + y; y = x }", Some(100)), [None, None]);
    }
}

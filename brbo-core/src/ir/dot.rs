//! Draws a program for Graphviz.

use std::fmt::Write;

use super::{Command, Names, Program};

/// Colours that stay apart for colour-blind readers (Okabe and Ito).
const COLOURS: [&str; 6] = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"];

/// The uses and resets of each resource share a colour, so a decomposed program shows its groups.
pub fn to_dot(program: &Program, title: &str) -> String {
    let names = Names::plain(program);
    let mut dot = format!("digraph {} {{\n  node [shape=circle];\n", quote(title));
    let _ = writeln!(dot, "  {} [shape=doublecircle];", program.entry.index());
    for edge in program.graph.raw_edges() {
        let command = &edge.weight.command;
        let style = match command {
            Command::Use(resource, _) | Command::Reset(resource) => {
                let colour = COLOURS[resource.0 as usize % COLOURS.len()];
                let line = if matches!(command, Command::Reset(_)) { "dashed" } else { "bold" };
                format!(", color=\"{colour}\", fontcolor=\"{colour}\", style={line}")
            }
            _ => String::new(),
        };
        let (from, to) = (edge.source().index(), edge.target().index());
        let _ = writeln!(dot, "  {from} -> {to} [label={}{style}];", quote(&names.command(command)));
    }
    dot + "}\n"
}

/// Graphviz reads escapes and HTML entities in a label.
fn quote(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', r"\n")
    )
}

#[cfg(test)]
mod tests {
    #[test]
    fn groups_have_colours_and_names_stay_text() {
        let program = r#"input `"]\\N&lt;`; use a `"]\\N&lt;`; reset b"#.parse().unwrap();
        let expected = r##"digraph "f\"" {
  node [shape=circle];
  0 [shape=doublecircle];
  0 -> 1 [label="use a \"]\\N&amp;lt;", color="#0072B2", fontcolor="#0072B2", style=bold];
  1 -> 2 [label="reset b", color="#D55E00", fontcolor="#D55E00", style=dashed];
}
"##;
        assert_eq!(super::to_dot(&program, "f\""), expected);
    }
}

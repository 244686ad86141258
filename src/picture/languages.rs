//! A chart in the languages of other drawing tools.

use super::chart::{Chart, Shape};

pub fn dot(chart: &Chart) -> String {
    let mut out = String::from("digraph cfg {\n  node [shape=box, fontname=monospace];\n");
    out += "  edge [fontname=monospace];\n";
    for (index, step) in chart.steps.iter().enumerate() {
        let quote =
            |line: &String| line.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;");
        let lines: Vec<_> = step.invariant.iter().chain(&step.label).map(quote).collect();
        let shape = match step.shape {
            Shape::Terminal => ", style=rounded",
            Shape::Statement => "",
            Shape::Test | Shape::Until => ", shape=hexagon",
        };
        out += &format!("  n{index} [label=\"{}\"{shape}];\n", lines.join(r"\n"));
    }
    for (index, step) in chart.steps.iter().enumerate() {
        for arrow in &step.arrows {
            let label = arrow.when.map_or(String::new(), |truth| format!(" [label=\"{truth}\"]"));
            out += &format!("  n{index} -> n{}{label};\n", arrow.target);
        }
    }
    for (number, (name, steps)) in chart.clusters.iter().enumerate() {
        let members: String = steps.clone().map(|index| format!(" n{index};")).collect();
        out += &format!("  subgraph cluster_{number} {{ label=\"{name}\";{members} }}\n");
    }
    out + "}\n"
}

pub fn mermaid(chart: &Chart) -> String {
    let mut out = String::from("flowchart TD\n");
    for (index, step) in chart.steps.iter().enumerate() {
        let lines: Vec<_> = step.invariant.iter().chain(&step.label).map(|l| entities(l)).collect();
        let (open, close) = match step.shape {
            Shape::Terminal => ("([", "])"),
            Shape::Statement => ("[", "]"),
            Shape::Test | Shape::Until => ("{{", "}}"),
        };
        out += &format!("  n{index}{open}\"{}\"{close}\n", lines.join("<br>"));
    }
    for (index, step) in chart.steps.iter().enumerate() {
        for arrow in &step.arrows {
            let label = arrow.when.map_or(String::new(), |truth| format!("|{truth}|"));
            out += &format!("  n{index} -->{label} n{}\n", arrow.target);
        }
    }
    for (number, (name, steps)) in chart.clusters.iter().enumerate() {
        let members: String = steps.clone().map(|index| format!("    n{index}\n")).collect();
        out += &format!("  subgraph f{number} [\"{}\"]\n{members}  end\n", entities(name));
    }
    out
}

/// `line` with Mermaid's entity for each character that it would read as HTML, Markdown or a directive.
fn entities(line: &str) -> String {
    // At the start of a line, a sign or a number would begin a Markdown list.
    let is_special = |at: usize, c: char| {
        "\"#&<>`*_~%$\\[]".contains(c)
            || (at == 0 && (matches!(c, '+' | '-') || c.is_ascii_digit()))
    };
    let spell = |(at, c)| if is_special(at, c) { format!("#{};", c as u32) } else { c.into() };
    line.char_indices().map(spell).collect()
}

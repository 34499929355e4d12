//! The syntax of calls, `match`, `size_of`, logarithms and keys.

use super::Attribute;

#[test]
fn each_form_prints_as_it_is_written() {
    for text in [
        "size_of::<[u8; 4]>() * out.len() <= (n + 1).ilog2() + text.len().ilog10()",
        "out.len() <= sum(rows, |r| r.encoded_len(2)) + wire::framed(n, 1)",
        "out.len() <= 1 + match value { Value::Text(t) | Value::Name(t) => t.len(), _ => 0 }",
    ] {
        assert_eq!(text.parse::<Attribute>().unwrap().claims[0].to_string(), text);
    }
    let attribute: Attribute = "requires(!map.contains_key(&id)), map.len() <= 1".parse().unwrap();
    assert_eq!(attribute.requires[0].to_string(), "!map.contains_key(&id)");
}

#[test]
fn mistakes_name_their_cause() {
    for (text, cause) in [
        ("out.len() <= size_of(n)", "takes one type"),
        ("out.len() <= match x {}", "has no arms"),
        ("out.len() <= match x { Some(n) if n > 0 => n, _ => 0 }", "cannot have a guard"),
        ("out.len() <= text.lenn()", "did you mean `len`"),
        ("out.len() <= text.into().len()", "cannot call `.into()`"),
        ("return.nodes() <= 3", "not a size that can be bounded"),
    ] {
        let error = text.parse::<Attribute>().err().unwrap().to_string();
        assert!(error.contains(cause), "{text}: {error}");
    }
}

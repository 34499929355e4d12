//! The tests that sort `char`s and bytes into classes, such as `is_ascii_digit` and `is_alphabetic`.

use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

pub struct Class {
    name: &'static str,
    /// Only asked about ASCII, which no version of Unicode changes.
    has: fn(char) -> bool,
    /// No member is greater. `None` if all members are ASCII.
    last: Option<char>,
}

const CLASSES: [Class; 18] = [
    Class::ascii("is_ascii", |_| true),
    Class::ascii("is_ascii_alphabetic", |c| c.is_ascii_alphabetic()),
    Class::ascii("is_ascii_alphanumeric", |c| c.is_ascii_alphanumeric()),
    Class::ascii("is_ascii_control", |c| c.is_ascii_control()),
    Class::ascii("is_ascii_digit", |c| c.is_ascii_digit()),
    Class::ascii("is_ascii_graphic", |c| c.is_ascii_graphic()),
    Class::ascii("is_ascii_hexdigit", |c| c.is_ascii_hexdigit()),
    Class::ascii("is_ascii_lowercase", |c| c.is_ascii_lowercase()),
    Class::ascii("is_ascii_punctuation", |c| c.is_ascii_punctuation()),
    Class::ascii("is_ascii_uppercase", |c| c.is_ascii_uppercase()),
    Class::ascii("is_ascii_whitespace", |c| c.is_ascii_whitespace()),
    Class::unicode("is_alphabetic", char::is_alphabetic, char::MAX),
    Class::unicode("is_alphanumeric", char::is_alphanumeric, char::MAX),
    Class::unicode("is_control", char::is_control, '\u{9f}'),
    Class::unicode("is_lowercase", char::is_lowercase, char::MAX),
    Class::unicode("is_numeric", char::is_numeric, char::MAX),
    Class::unicode("is_uppercase", char::is_uppercase, char::MAX),
    Class::unicode("is_whitespace", char::is_whitespace, char::MAX),
];

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// Whether a `char` or a `u8` passes the test of this name.
    pub fn class_test(&mut self, value: &Value, name: &str) -> Eval {
        let (Some(class), Some(code)) = (Class::named(name), code_of(value)) else { return self.decline() };
        let passed = if class.last == Some(char::MAX) {
            self.unknown_bool()
        } else {
            self.passes(|this, fail| this.require_member(value, class, fail))?
        };
        if let (Value::Bool(flag), true) = (&passed, self.rereading.is_under_way) {
            let agree =
                |passes| move |this: &mut Self| this.agree(code, class, passes).map(|()| Value::Absent);
            self.branch(ge(flag, 1), agree(true), agree(false))?;
        }
        self.note(Question::Class(code.clone(), class.name), &passed);
        Ok(passed)
    }

    /// Gaps between the members are left to chance: each would be one more path for the prover.
    fn require_member(&mut self, value: &Value, class: &Class, fail: Exit) -> Eval<()> {
        if let (Value::Char(c), "is_ascii") = (value, class.name) {
            return self.require(le(&c.width, 1), fail).and_then(|()| self.assume(le(&c.code, 127)));
        }
        let runs = class.runs();
        let end = |c: char| if matches!(value, Value::Char(_)) { c.into() } else { Value::byte(c as i32) };
        let (first, last) = (end(runs[0].0), end(class.last.unwrap_or(runs[runs.len() - 1].1)));
        if runs.len() == 1 && class.last.is_none() {
            return self.require_between(value, &first, &last, true, fail);
        }
        self.may_jump(Why::Contents, fail)?;
        self.assume_passes(|this, never| this.require_between(value, &first, &last, true, never))
    }

    /// States that a code which passes or fails this test is none that is known to do the opposite.
    fn agree(&mut self, code: &Poly, class: &Class, passes: bool) -> Eval<()> {
        for seen in self.state.seen.clone().iter() {
            if let (Question::Class(other, name), Value::Bool(passed)) = (&seen.question, &seen.answer)
                && let Some(earlier) = Class::named(name)
                && if passes { class.is_within(earlier) } else { earlier.is_within(class) }
            {
                self.until(|this, unrelated| {
                    this.require(eq(passed, i32::from(!passes)), unrelated)?;
                    this.assume(ne(code, other))
                })?;
            }
        }
        for (first, last) in class.runs().into_iter().filter(|_| !passes) {
            self.until(|this, below| {
                this.require(ge(code, first as i32), below)?;
                this.assume(lt(last as i32, code))
            })?;
        }
        Ok(())
    }
}

impl Class {
    const fn ascii(name: &'static str, has: fn(char) -> bool) -> Class {
        Class { name, has, last: None }
    }

    const fn unicode(name: &'static str, has: fn(char) -> bool, last: char) -> Class {
        Class { name, has, last: Some(last) }
    }

    pub fn named(name: &str) -> Option<&'static Class> {
        CLASSES.iter().find(|class| class.name == name)
    }

    /// The first and the last of each run of ASCII members.
    fn runs(&self) -> Vec<(char, char)> {
        let members: Vec<char> = ('\0'..='\x7f').filter(|&c| (self.has)(c)).collect();
        members.chunk_by(|&a, &b| a as u32 + 1 == b as u32).map(|run| (run[0], run[run.len() - 1])).collect()
    }

    fn is_within(&self, other: &Class) -> bool {
        match (self.name, other.name) {
            ("is_alphabetic" | "is_numeric", "is_alphanumeric") => true,
            _ if self.last.is_some() => self.name == other.name,
            _ => ('\0'..='\x7f').all(|c| !(self.has)(c) || (other.has)(c)),
        }
    }
}

fn code_of(value: &Value) -> Option<&Poly> {
    match value {
        Value::Char(c) => Some(&c.code),
        Value::Int(num) => Some(&num.poly),
        _ => None,
    }
}

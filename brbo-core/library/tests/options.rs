use super::{Token, same, same_methods, seen};
use crate::standard::{bool, option, result};

fn options() -> [fn() -> Option<Token>; 3] {
    [|| None, || Some(Token(1)), || Some(Token(2))]
}

fn results() -> [fn() -> Result<Token, Token>; 3] {
    [|| Err(Token(3)), || Ok(Token(1)), || Ok(Token(2))]
}

fn is_odd(token: &Token) -> bool {
    seen(token).0 % 2 == 1
}

fn doubled(token: Token) -> Token {
    Token(2 * seen(token.0))
}

fn made() -> Token {
    Token(seen(9))
}

#[test]
fn bool() {
    for flag in [false, true] {
        same_methods!(bool, flag; then(made) then_some(Token(9)));
    }
}

#[test]
fn option() {
    for this in options() {
        same_methods!(option, this();
            is_some_and(|x| is_odd(&x)) is_none_or(|x| is_odd(&x)) unwrap() expect("") unwrap_or(Token(9))
            unwrap_or_else(made) unwrap_or_default() map(doubled) map_or(Token(9), doubled) map_or_else(made, doubled)
            inspect(|x| _ = seen(x)) ok_or(Token(9)) ok_or_else(made) filter(is_odd)
        );
        same_methods!(option, &this(); is_some() is_none() as_ref() as_slice());
        same_methods!(option, this().as_ref(); cloned());
        same_methods!(option, this().as_ref().map(|token| &token.0); copied());
        same_methods!(option, &this().map(Box::new); as_deref());
        same_methods!(option, &mut this().map(Box::new); as_mut() as_deref_mut());
        same_methods!(option, this().map(|token| (token, Token(9))); unzip());
        same!(this().iter().count(), option::iter(&this()).count());
        same!(this().iter_mut().count(), option::iter_mut(&mut this()).count());
        for other in options() {
            same_methods!(option, this(); and(other()) and_then(|_| other()) or(other()) or_else(other) xor(other()) zip(other()));
            same_methods!(option, this().map(|_| other()); flatten());
        }
        for inner in results() {
            same_methods!(option, this().map(|_| inner()); transpose());
        }
    }
    // SAFETY: It is a `Some`.
    same!(unsafe { options()[1]().unwrap_unchecked() }, option::unwrap_unchecked(options()[1]()));
}

#[test]
fn option_in_place() {
    for this in options() {
        same_methods!(option, &mut this();
            take() take_if(|x| is_odd(x)) replace(Token(9)) insert(Token(9)) get_or_insert(Token(9))
            get_or_insert_with(made) get_or_insert_default()
        );
    }
}

#[test]
fn result() {
    for this in results() {
        same_methods!(result, this();
            is_ok_and(|x| is_odd(&x)) is_err_and(|x| is_odd(&x)) ok() err() unwrap() expect("") unwrap_err() expect_err("")
            unwrap_or(Token(9)) unwrap_or_else(doubled) unwrap_or_default() map(doubled) map_or(Token(9), doubled)
            map_or_else(|_| made(), doubled) map_err(doubled) inspect(|x| _ = seen(x)) inspect_err(|x| _ = seen(x))
        );
        same_methods!(result, &this(); is_ok() is_err() as_ref());
        same_methods!(result, this().as_ref(); cloned());
        same_methods!(result, this().as_ref().map(|token| &token.0); copied());
        same_methods!(result, &this().map(Box::new); as_deref());
        same_methods!(result, &mut this().map(Box::new); as_mut() as_deref_mut());
        same!(this().iter().count(), result::iter(&this()).count());
        same!(this().iter_mut().count(), result::iter_mut(&mut this()).count());
        for other in results() {
            same_methods!(result, this(); and(other()) and_then(|_| other()) or(other()) or_else(|_| other()));
            same_methods!(result, this().map(|_| other()); flatten());
        }
        for inner in options() {
            same_methods!(result, this().map(|_| inner()); transpose());
        }
    }
    // SAFETY: It is an `Ok`.
    same!(unsafe { results()[1]().unwrap_unchecked() }, result::unwrap_unchecked(results()[1]()));
}

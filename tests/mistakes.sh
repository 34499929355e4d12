# shellcheck shell=bash
# Builds the fuzzer in a scratch copy of the repository, with mistakes put in. break-models and break-typing source this.
# One build holds all the mistakes, and the variable BROKEN chooses one for each run.

# Name | the end of a path under brbo-core/src | an expression there | what replaces it | text of the functions to try
model_mistakes() {
  cat <<'END'
truncate-grows|models/capacity.rs|self.min(len, &seq.len)|len|.truncate(
windows-one-short|models/iter/chunks.rs|&seq.len - &size + 1|&seq.len - &size|.windows(
join-drops-a-separator|models/slices.rs|self.max(&parts.len - 1, 0)|self.max(&parts.len - 2, 0)|.join(
step-by-rounds-down|models/iter/adaptors.rs|self.quotient_up(&len, &count)|self.quotient(&len, &count)|.step_by(
chars-are-bytes|models/chars.rs|Poly::constant(widest)|Poly::constant(1)|.chars()
fill-is-one-byte|models/widths.rs|spec.fill_width|1|:é<
casts-never-wrap|machine/arithmetic.rs|self.interval(&poly).meet(range).within(&limits)|true| as u8 as usize
unknown-calls-change-nothing|machine/escape.rs|self.scramble(place, origin)|Ok(())|other::
END
}

typing_mistakes() {
  cat <<'END'
autoref-has-no-order|typing/lookup.rs|self.adjustment|Receiver::Value
traits-come-first|typing/lookup.rs|self.candidate.header.of_trait.is_some()|self.candidate.header.of_trait.is_none()
autoderef-starts-inside|typing/lookup.rs|self.step|usize::MAX - self.step
every-trait-is-in-scope|typing/lookup.rs|self.sources.trait_in_scope(site.env.scope, id)|true
no-trait-is-imported|typing/lookup.rs|self.may_be_in_scope(query.site, candidate)|candidate.header.of_trait.is_none()
private-methods-are-visible|typing/lookup.rs|self.is_visible(site, found)|true
impl-bounds-always-hold|typing/lookup.rs|self.meets_bounds(header, &first.callee.generics)|true
nothing-is-coerced|typing/lookup.rs|subject.may_be_coerced|false
paths-mean-traits-first|unconfirmed/call.rs|inherent.is_empty()|!of_traits.is_empty()
END
}

copy=$PWD/target/mistakes
mkdir -p "$copy"
git ls-files -z | tar --null --files-from - --create | tar --extract --directory "$copy"

# Rewrites a file of the copy. It keeps its time, unless this script is newer, so that cargo builds only after a change.
rewrite() {
  local stamp=$copy/stamp
  if [[ $1 -nt tests/mistakes.sh ]]; then touch -r "$1" "$stamp"; else touch -r tests/mistakes.sh "$stamp"; fi
  printf '%s\n' "$2" >"$1"
  touch -r "$stamp" "$1"
}

while IFS='|' read -r name file right wrong _; do
  path=$(find "$copy/brbo-core/src" -path "*/$file")
  if [[ ! -f $path || $(<"$path") != *"$right"* ]]; then
    echo "error: no single $file has \`$right\`: update tests/mistakes.sh" >&2
    exit 2
  fi
  code=$(<"$path")
  choice="(if std::env::var(\"BROKEN\").is_ok_and(|name| name == \"$name\") { $wrong } else { $right })"
  rewrite "$path" "${code/"$right"/"$choice"}"
done < <(model_mistakes && typing_mistakes)
rewrite "$copy/brbo-core/src/lib.rs" "#![allow(unused_parens)] $(<"$copy/brbo-core/src/lib.rs")"
cargo build --locked --quiet --manifest-path "$copy/Cargo.toml" --target-dir "$copy/target" --workspace --bin fuzz

# Runs the fuzzer with a mistake. Finding a fault is no error here, but ending without a summary is.
fuzz_with() {
  local output
  output=$(BROKEN=$1 "$copy/target/debug/fuzz" "${@:2}" 2>"$copy/stderr") || true
  [[ $output == *' faults' ]] || { cat "$copy/stderr" >&2 && exit 2; }
  printf '%s\n' "$output"
}

# How many functions get a false proof in the fuzzer's output.
false_proofs() {
  grep -c '^// false proof' <<<"$1" || true
}

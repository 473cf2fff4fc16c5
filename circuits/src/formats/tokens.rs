//! The tokens that all text formats share: blanks, comments, words, strings and numbers.

use std::borrow::Cow;

use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take_till, take_till1, take_until, take_while1};
use nom::character::complete::{anychar, char, one_of};
use nom::combinator::{not, recognize, verify};
use nom::multi::{many0_count, many1_count};
use nom::sequence::delimited;
use nom::{IResult, Offset, Parser};

use super::limits;
use super::source::{Source, Span};
use crate::spelling::Quoted;
use crate::text::is_blank;
use crate::{Error, Result};

type Parsed<'a> = IResult<&'a str, &'a str, ()>;

/// How a format's comments start.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Comments {
    /// `//` to the end of the line, and `/* */`.
    Slashes,
    /// This character, to the end of the line.
    Line(char),
}

/// A word or the content of a string.
#[derive(Clone, Debug)]
pub(super) struct Token<'a> {
    pub text: Cow<'a, str>,
    pub span: Span,
}

impl Source {
    pub fn token(&self, span: Span) -> Token<'_> {
        Token::new(&self.text[span.clone()], span)
    }

    /// The lines that are not blank, trimmed.
    pub fn lines(&self) -> impl Iterator<Item = Token<'_>> {
        let lines = self.text.lines().map(|line| line.trim_matches(is_blank));
        let lines = lines.filter(|line| !line.is_empty());
        lines.map(|line| Token::part(&self.text, 0, line))
    }
}

impl<'a> Token<'a> {
    pub fn new(text: impl Into<Cow<'a, str>>, span: Span) -> Self {
        let text = text.into();
        Self { text, span }
    }

    /// `part` is a slice of `whole`, which starts at `start` in the file.
    pub fn part(whole: &str, start: usize, part: &'a str) -> Self {
        let start = start + whole.offset(part);
        Self::new(part, start..start + part.len())
    }

    /// The names of `count` states that have only their positions.
    pub fn numbered(count: usize, span: &Span) -> Vec<Self> {
        (0..count)
            .map(|index| Self::new(index.to_string(), span.clone()))
            .collect()
    }

    /// The words between separators.
    pub fn split(&self, is_separator: fn(char) -> bool) -> impl Iterator<Item = Token<'_>> {
        let words = self
            .text
            .split(is_separator)
            .filter(|word| !word.is_empty());
        words.map(|word| Token::part(&self.text, self.span.start, word))
    }

    /// Whether this is `keyword`, in any letter case.
    pub fn is(&self, keyword: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword)
    }

    pub fn quoted(&self) -> Quoted<'_> {
        Quoted(&self.text)
    }

    /// A finite number that is not negative.
    pub fn weight(&self, source: &Source) -> Result<f64> {
        let has_digits = || {
            let mut mantissa = self.text.bytes().take_while(|b| !b"eE".contains(b));
            mantissa.any(|b| matches!(b, b'1'..=b'9'))
        };
        let (fault, remedy) = match self.text.parse::<f64>() {
            Ok(value) if value > 0.0 && value.is_finite() => return Ok(value),
            Ok(0.0) if !has_digits() => return Ok(0.0),
            Ok(value) if !value.is_finite() => {
                ("is not a finite number", "give every entry a finite value")
            }
            Ok(value) if value.is_sign_negative() => (
                "is negative",
                "give probabilities, not their logarithms or other negative numbers",
            ),
            Ok(_) => (
                "is too small for a 64-bit float and would become 0",
                "write 0 if that is meant, or at least 1e-307",
            ),
            Err(_) => ("is not a number", "write numbers such as 0.25 or 2.5e-1"),
        };
        let cause = format!("{} {fault}", self.quoted());
        Err(source.error("bad-number", &self.span, cause, remedy))
    }

    /// A count or an index; `what` describes it.
    pub fn count(&self, source: &Source, what: &str) -> Result<usize> {
        self.text.parse().map_err(|_| {
            let cause = format!("expected {what}, found {}", self.quoted());
            let remedy = "write a whole number here, and check the counts before it";
            source.error("syntax", &self.span, cause, remedy)
        })
    }
}

/// A string with its quotes.
pub(super) fn string(input: &str) -> Parsed<'_> {
    let piece = alt((is_not("\"\\"), recognize((char('\\'), anychar))));
    recognize((char('"'), many0_count(piece), char('"'))).parse(input)
}

/// Resolves Java's escapes, and Netica's continued lines. Any other backslash is text.
fn unescape(raw: &str) -> Cow<'_, str> {
    if !raw.contains('\\') {
        return raw.into();
    }
    let (mut text, mut rest) = (String::new(), raw);
    while let Some((plain, escape)) = rest.split_once('\\') {
        text += plain;
        let code = || char::from_u32(u32::from_str_radix(escape.get(1..5)?, 16).ok()?);
        let (meaning, length) = match escape.chars().next() {
            Some(c @ ('"' | '\\')) => (Some(c), 1),
            Some('n') => (Some('\n'), 1),
            Some('r') => (Some('\r'), 1),
            Some('t') => (Some('\t'), 1),
            Some('u') if code().is_some() => (code(), 5),
            Some('\n') => (None, escape.len() - escape.trim_start().len()),
            _ => (Some('\\'), 0),
        };
        text.extend(meaning);
        rest = &escape[length..];
    }
    (text + rest).into()
}

/// A position in a file. It always rests on a token or at the end.
#[derive(Clone)]
pub(super) struct Cursor<'a> {
    pub source: &'a Source,
    rest: &'a str,
    comments: Comments,
    /// What ends a word, besides blanks and comments.
    punctuation: &'static str,
    /// The end of what was last taken.
    taken: usize,
    names: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a Source, comments: Comments, punctuation: &'static str) -> Self {
        let mut cursor = Self {
            source,
            rest: &source.text,
            comments,
            punctuation,
            taken: 0,
            names: 0,
        };
        cursor.advance(0);
        cursor
    }

    fn comment(&self, input: &'a str) -> Parsed<'a> {
        let line = || take_till(|c| c == '\n');
        match self.comments {
            Comments::Line(start) => recognize((char(start), line())).parse(input),
            Comments::Slashes => alt((
                recognize((tag("//"), line())),
                delimited(tag("/*"), take_until("*/"), tag("*/")),
            ))
            .parse(input),
        }
    }

    /// Takes `length` bytes, and the blanks and comments after them.
    pub fn advance(&mut self, length: usize) -> Span {
        let start = self.offset();
        self.taken = start + length;
        let gap = alt((take_while1(is_blank), |input| self.comment(input)));
        let rest = &self.rest[length..];
        let skipped = many0_count(gap).parse(rest);
        self.rest = skipped.map_or(rest, |(rest, _)| rest);
        start..self.taken
    }

    pub fn offset(&self) -> usize {
        self.source.text.len() - self.rest.len()
    }

    /// From `start` to the end of what was last taken.
    pub fn since(&self, start: usize) -> Span {
        start..self.taken.max(start)
    }

    pub fn rest(&self) -> &'a str {
        self.rest
    }

    pub fn peek(&self) -> Option<char> {
        self.rest.chars().next()
    }

    /// Takes `symbol` if it is next.
    pub fn eat(&mut self, symbol: char) -> bool {
        let found = self.rest.starts_with(symbol);
        if found {
            self.advance(symbol.len_utf8());
        }
        found
    }

    pub fn expect(&mut self, symbol: char) -> Result<()> {
        if self.eat(symbol) {
            return Ok(());
        }
        Err(self.unexpected(&format!("`{symbol}`")))
    }

    /// The text from here up to a blank, a comment or one of `punctuation`.
    pub fn scan(&self, input: &'a str, punctuation: &str) -> &'a str {
        let opener = match self.comments {
            Comments::Line(start) => start,
            Comments::Slashes => '/',
        };
        let ends = |c: char| {
            !c.is_ascii_alphanumeric() && (c == opener || is_blank(c) || punctuation.contains(c))
        };
        let slash = recognize((char('/'), not(one_of("/*"))));
        let slash = verify(slash, |_: &str| opener == '/');
        let word: Parsed<'a> = recognize(many1_count(alt((take_till1(ends), slash)))).parse(input);
        word.map_or("", |(_, word)| word)
    }

    pub fn peek_word(&self) -> &'a str {
        self.scan(self.rest, self.punctuation)
    }

    /// Takes `length` bytes as a word; there is none if that is 0.
    pub fn take(&mut self, length: usize) -> Option<Token<'a>> {
        let text = &self.rest[..length];
        (length > 0).then(|| Token::new(text, self.advance(length)))
    }

    /// Takes a word if one is next.
    pub fn next_word(&mut self) -> Option<Token<'a>> {
        self.take(self.peek_word().len())
    }

    /// Takes a word; `what` describes it.
    pub fn word(&mut self, what: &str) -> Result<Token<'a>> {
        self.next_word().ok_or_else(|| self.unexpected(what))
    }

    /// Takes a word or a string.
    pub fn name(&mut self, what: &str) -> Result<Token<'a>> {
        self.count_name()?;
        if self.peek() != Some('"') {
            return self.word(what);
        }
        let Ok((_, quoted)) = string(self.rest) else {
            let (span, cause) = (self.offset()..self.offset() + 1, "this string never ends");
            return Err(self
                .source
                .error("syntax", &span, cause, "add the closing quote"));
        };
        let text = unescape(&quoted[1..quoted.len() - 1]);
        Ok(Token::new(text, self.advance(quoted.len())))
    }

    /// Passes over a string, a word or a symbol.
    pub fn skip_token(&mut self) -> Result<()> {
        if self.peek() == Some('"') {
            self.name("a string")?;
        } else if self.is_in_open_comment() {
            return Err(self.unexpected("`*/`"));
        } else {
            self.advance(self.next_span().len());
        }
        Ok(())
    }

    /// Counts a name that is about to be kept against the limit.
    pub fn count_name(&mut self) -> Result<()> {
        self.names += 1;
        if self.names > limits::ITEMS {
            return Err(self.here(limits::too_many_names()));
        }
        Ok(())
    }

    /// Takes a count or an index.
    pub fn count(&mut self, what: &str) -> Result<(usize, Span)> {
        let token = self.word(what)?;
        Ok((token.count(self.source, what)?, token.span))
    }

    /// A comment that ends would have been passed over.
    fn is_in_open_comment(&self) -> bool {
        self.comments == Comments::Slashes && self.rest.starts_with("/*")
    }

    fn next_span(&self) -> Span {
        let symbol = self.peek().map_or(0, char::len_utf8);
        self.offset()..self.offset() + self.peek_word().len().max(symbol)
    }

    /// Points `error` at the next token.
    pub fn here(&self, error: Error) -> Error {
        self.source.locate(error, &self.next_span())
    }

    /// The error for finding something other than `what`.
    pub fn unexpected(&self, what: &str) -> Error {
        if self.rest.is_empty() {
            let cause = format!("expected {what}, but the file ends");
            let remedy = "the file may have been cut short: save or copy it again";
            let span = self.taken.saturating_sub(1)..self.taken;
            return self.source.error("syntax", &span, cause, remedy);
        }
        let error = if self.is_in_open_comment() {
            Error::new("syntax", "this comment never ends", "close it with `*/`")
        } else {
            let found = Quoted(&self.source.text[self.next_span()]);
            let remedy = "look for a missing or stray symbol here or just before";
            Error::new("syntax", format!("expected {what}, found {found}"), remedy)
        };
        self.here(error)
    }
}

//! The table of diagnostic codes.

use std::fmt;

use super::Severity;

struct Definition {
    name: &'static str,
    severity: Severity,
    ambiguous: bool,
    rfc: &'static str,
    problem: &'static str,
    repair: &'static str,
}

macro_rules! codes {
    (@ambiguous) => { false };
    (@ambiguous ambiguous) => { true };
    ($($variant:ident $name:literal, $severity:ident $($ambiguous:ident)?, $rfc:literal,
        $problem:literal, $repair:literal;)*) => {
        /// A kind of problem. Its [name](Code::name) never changes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = concat!("`", $name, "`: ", $problem, " (", $rfc, ").")] $variant,)*
        }

        impl Code {
            /// Every code.
            pub const ALL: &[Code] = &[$(Code::$variant),*];
        }

        // A `const` would be copied into each unit of code, and each copy relocated at start-up.
        static DEFINITIONS: &[Definition] = &[$(Definition {
            name: $name,
            severity: Severity::$severity,
            ambiguous: codes!(@ambiguous $($ambiguous)?),
            rfc: $rfc,
            problem: $problem,
            repair: $repair,
        }),*];
    };
}

impl Code {
    fn definition(self) -> &'static Definition {
        &DEFINITIONS[self as usize]
    }

    /// The code with this [name](Code::name).
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|code| code.name() == name)
    }

    /// The stable name, such as `line-too-long`.
    pub fn name(self) -> &'static str {
        self.definition().name
    }

    /// How much the problem matters.
    pub fn severity(self) -> Severity {
        self.definition().severity
    }

    /// Whether two mail readers may take the message differently because of it.
    pub fn is_ambiguous(self) -> bool {
        self.definition().ambiguous
    }

    /// The source of the rule, such as `RFC 5322 §2.1.1`.
    pub fn rfc(self) -> &'static str {
        self.definition().rfc
    }

    /// What is wrong.
    pub fn problem(self) -> &'static str {
        self.definition().problem
    }

    /// What mimewright does about it.
    pub fn repair(self) -> &'static str {
        self.definition().repair
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

codes! {
    // The saved file
    ByteOrderMark "byte-order-mark", Note, "RFC 5322 §2.2",
        "the file starts with a byte-order mark",
        "skipped it";
    Utf16File "utf16-file", Warning, "RFC 5322 §2.1",
        "the file is saved as UTF-16",
        "read it as the UTF-8 it stands for";
    MboxLine "mbox-line", Note, "RFC 5322 §2.2",
        "a mailbox `From ` line stands before the header",
        "skipped it";
    LeadingBlankLines "leading-blank-lines", Warning ambiguous, "RFC 5322 §2.1",
        "blank lines stand before the header",
        "skipped them";
    LocalLineEnds "local-line-ends", Note, "RFC 5322 §2.3",
        "lines do not end in CRLF",
        "read them as CRLF";
    MixedLineEnds "mixed-line-ends", Warning ambiguous, "RFC 5322 §2.3",
        "this line ends differently from the first",
        "read it as CRLF";

    // The header as a whole
    MissingHeader "missing-header", Error ambiguous, "RFC 5322 §2.1",
        "there is no header and no blank line",
        "read everything as the body";
    MissingBlankLine "missing-blank-line", Error ambiguous, "RFC 5322 §2.1",
        "no blank line ends the header",
        "began the body here";
    StrayHeaderLine "stray-header-line", Error ambiguous, "RFC 5322 §2.2",
        "a line in the header is neither a field nor a fold",
        "joined it to the field above if it plainly continues that, and otherwise skipped it";
    BlankFold "blank-fold", Warning ambiguous, "RFC 5322 §4.2",
        "a line in the header holds only white space",
        "went on with the header";
    SpaceBeforeColon "space-before-colon", Warning ambiguous, "RFC 5322 §4.5",
        "white space stands between a field name and its colon",
        "ignored it";
    MissingFrom "missing-from", Error, "RFC 5322 §3.6",
        "the message has no From field",
        "left the author absent, unless there is a `>From` field";
    MissingDate "missing-date", Error, "RFC 5322 §3.6",
        "the message has no Date field",
        "left the date absent";
    MissingSender "missing-sender", Error, "RFC 5322 §3.6.2",
        "several authors are given without a Sender field",
        "kept them all";
    RepeatedField "repeated-field", Error ambiguous, "RFC 5322 §3.6",
        "a single-use field is repeated",
        "used the first; address lists are joined";
    MissingMimeVersion "missing-mime-version", Error ambiguous, "RFC 2045 §4",
        "MIME fields are used without MIME-Version",
        "read the message as MIME";
    InvalidMimeVersion "invalid-mime-version", Error, "RFC 2045 §4",
        "MIME-Version is not 1.0",
        "read the message as MIME 1.0";

    // Field values
    ControlInField "control-in-field", Error ambiguous, "RFC 5322 §2.2",
        "a field holds a control character",
        "kept it";
    Utf8InField "utf8-in-field", Note, "RFC 6532 §3.2",
        "a field holds raw UTF-8, which needs an SMTPUTF8 transport",
        "read it as UTF-8";
    EightBitInField "8bit-in-field", Error, "RFC 5322 §2.2",
        "a field holds 8-bit text that is not UTF-8",
        "used the charset of the body, or detected one";
    ObsoleteSyntax "obsolete-syntax", Warning, "RFC 5322 §4",
        "a field uses obsolete syntax",
        "read it by the obsolete rule";
    UnclosedQuote "unclosed-quote", Error ambiguous, "RFC 5322 §3.2",
        "a quoted string or comment is never closed",
        "closed it where the value ends";
    InvalidAddress "invalid-address", Error ambiguous, "RFC 5322 §3.4",
        "an address is malformed",
        "took the likeliest name and address";
    InvalidDate "invalid-date", Error, "RFC 5322 §3.3",
        "a date is malformed",
        "read what was unmistakable, or left it absent";
    WrongWeekday "wrong-weekday", Warning, "RFC 5322 §3.3",
        "the day of the week does not match the date",
        "used the date";
    InvalidId "invalid-id", Error, "RFC 5322 §3.6.4",
        "a message or content id is malformed",
        "took the text as it stands";
    InvalidEncodedWord "invalid-encoded-word", Error, "RFC 2047 §2",
        "an encoded word is malformed",
        "decoded what could be decoded";
    EncodedWordTooLong "encoded-word-too-long", Warning, "RFC 2047 §2",
        "an encoded word is longer than 75 characters",
        "decoded it";
    SplitEncodedWord "split-encoded-word", Error, "RFC 2047 §5",
        "a character or base64 group is split between encoded words",
        "joined the words before decoding";
    MisplacedEncodedWord "misplaced-encoded-word", Error ambiguous, "RFC 2047 §5",
        "an encoded word is glued to text, quoted, or in a parameter, an address or Received",
        "decoded it, except in an address or Received";
    EncodedNameParameter "encoded-name-parameter", Note, "RFC 2047 §5",
        "the legacy `name` parameter holds encoded words",
        "decoded them";
    InvalidContentType "invalid-content-type", Error ambiguous, "RFC 2045 §5.1",
        "Content-Type is not `type/subtype`",
        "used the likeliest type, or text/plain";
    InvalidDisposition "invalid-disposition", Error, "RFC 2183 §2",
        "Content-Disposition does not start with a disposition type",
        "read its parameters";
    InvalidParameter "invalid-parameter", Error ambiguous, "RFC 2045 §5.1",
        "a parameter is not `name=value`",
        "skipped it";
    EmptyParameter "empty-parameter", Warning, "RFC 2045 §5.1",
        "a semicolon has no parameter after it",
        "ignored it";
    MissingSemicolon "missing-semicolon", Error ambiguous, "RFC 2045 §5.1",
        "no semicolon stands before a parameter",
        "read the parameter";
    UnquotedParameter "unquoted-parameter", Error ambiguous, "RFC 2045 §5.1",
        "a parameter value needs quotes",
        "read it up to the next parameter";
    UnescapedBackslash "unescaped-backslash", Warning ambiguous, "RFC 5322 §3.2.4",
        "a quoted file name is a Windows path with single backslashes",
        "kept the backslashes";
    RepeatedParameter "repeated-parameter", Error ambiguous, "RFC 2045 §5.1",
        "a parameter is repeated",
        "used the first";
    InvalidParameterSections "invalid-parameter-sections", Error ambiguous, "RFC 2231 §3",
        "the sections of a parameter have a gap or a bad number",
        "joined them in the order of their numbers";
    InvalidExtendedParameter "invalid-extended-parameter", Error, "RFC 2231 §4",
        "an extended parameter lacks its charset or has a bad escape",
        "decoded what could be decoded";
    ConflictingFilenames "conflicting-filenames", Warning ambiguous, "RFC 2183 §2.3",
        "the entity has two different file names",
        "preferred `filename` to `name`, and the extended form to the plain";

    // Transfer encodings
    MisspeltEncoding "misspelt-encoding", Error ambiguous, "RFC 2045 §6.1",
        "the transfer encoding is misspelt",
        "used the encoding that it stands for";
    UnknownEncoding "unknown-encoding", Error ambiguous, "RFC 2045 §6.4",
        "the transfer encoding is not a standard one or an x-token",
        "left the body as it is, as application/octet-stream";
    PrivateEncoding "private-encoding", Note, "RFC 2045 §6.3",
        "the transfer encoding is a private one",
        "decoded uuencode; any other is application/octet-stream";
    EncodedContainer "encoded-container", Error ambiguous, "RFC 2045 §6.4",
        "a multipart or message type is encoded",
        "decoded it, unless its body was plainly not encoded";
    UnencodedText "unencoded-text", Error ambiguous, "RFC 2045 §6.2",
        "a text or message is labelled base64 but is plainly not encoded",
        "read it as it stands";
    NarrowContainer "narrow-container", Error, "RFC 2045 §6.4",
        "a part holds data that the label of a container around it forbids",
        "read the part by its own label";
    EightBitInSevenBit "8bit-in-7bit", Error, "RFC 2045 §2.7",
        "a 7bit body holds 8-bit bytes",
        "kept them";
    NulInBody "nul-in-body", Error ambiguous, "RFC 2045 §2.8",
        "a 7bit or 8bit body holds NUL",
        "kept it";
    BareCr "bare-cr", Error ambiguous, "RFC 2045 §2.8",
        "a 7bit or 8bit body holds a CR that ends no line",
        "kept it";
    LineTooLong "line-too-long", Error, "RFC 5322 §2.1.1",
        "a line is longer than 998 bytes",
        "read it whole";
    EncodedLineTooLong "encoded-line-too-long", Error, "RFC 2045 §6.7",
        "a quoted-printable or base64 line is longer than 76 characters",
        "decoded it";
    QpLowercaseHex "qp-lowercase-hex", Error, "RFC 2045 §6.7",
        "a quoted-printable escape has lowercase digits",
        "decoded it";
    QpInvalidEscape "qp-invalid-escape", Error ambiguous, "RFC 2045 §6.7",
        "`=` starts neither an escape nor a soft line break",
        "kept it";
    QpTruncatedEscape "qp-truncated-escape", Error, "RFC 2045 §6.7",
        "quoted-printable data ends inside an escape",
        "kept it, but read a final `=` as a soft line break";
    QpIllegalByte "qp-illegal-byte", Error, "RFC 2045 §6.7",
        "quoted-printable data holds a control or 8-bit byte",
        "kept it";
    QpTrailingSpace "qp-trailing-space", Note, "RFC 2045 §6.7",
        "a quoted-printable line ends in white space",
        "deleted it";
    Base64ForeignByte "base64-foreign-byte", Error, "RFC 2045 §6.8",
        "base64 data holds a byte outside its alphabet",
        "ignored it";
    Base64MissingPadding "base64-missing-padding", Error, "RFC 2045 §6.8",
        "base64 data ends without its padding",
        "decoded the whole bytes that are there";
    Base64ExcessPadding "base64-excess-padding", Error, "RFC 2045 §6.8",
        "base64 data has padding that completes no group",
        "ignored it";
    Base64DataAfterPadding "base64-data-after-padding", Error ambiguous, "RFC 2045 §6.8",
        "data follows base64 padding",
        "decoded it if it is base64, and otherwise ignored it";
    Base64PadBits "base64-pad-bits", Warning, "RFC 4648 §3.5",
        "the unused bits of the last base64 group are not zero",
        "ignored them";
    DamagedUuencode "damaged-uuencode", Warning, "RFC 2045 §6.3",
        "uuencoded data is damaged or has no end",
        "decoded the lines that are there";

    // Structure
    MissingBoundary "missing-boundary", Error ambiguous, "RFC 2046 §5.1.1",
        "a multipart has no boundary parameter",
        "looked for delimiters in the body";
    InvalidBoundary "invalid-boundary", Error ambiguous, "RFC 2046 §5.1.1",
        "a boundary is too long, or has a character that is not allowed",
        "used it";
    ReusedBoundary "reused-boundary", Error ambiguous, "RFC 2046 §5.1.2",
        "a boundary starts with that of an enclosing multipart",
        "matched whole lines, innermost first";
    GuessedBoundary "guessed-boundary", Error ambiguous, "RFC 2046 §5.1.1",
        "the body uses a boundary that the header does not declare",
        "used the one in the body";
    UnopenedMultipart "unopened-multipart", Error ambiguous, "RFC 2046 §5.1.1",
        "a multipart has no parts",
        "read its body as text";
    UnclosedMultipart "unclosed-multipart", Error ambiguous, "RFC 2046 §5.1.1",
        "a multipart has no closing delimiter",
        "ended it with its container";
    PaddedDelimiter "padded-delimiter", Note, "RFC 2046 §5.1.1",
        "white space follows a delimiter",
        "ignored it";
    RepeatedDelimiter "repeated-delimiter", Error ambiguous, "RFC 2046 §5.1.1",
        "a delimiter directly follows another",
        "read the two as one";
    FalseDelimiter "false-delimiter", Error ambiguous, "RFC 2046 §5.1.1",
        "a line starts like a delimiter but is not one here",
        "kept it as content";
    FragmentNotSevenBit "fragment-not-7bit", Error, "RFC 2046 §5.2.2",
        "message/partial or message/external-body is not 7bit",
        "read it by its label";
    MissingParameter "missing-parameter", Error, "RFC 2045 §5",
        "the media type lacks a parameter that it requires",
        "left the value absent";
    MissingContentId "missing-content-id", Error, "RFC 2046 §5.2.3",
        "the header inside message/external-body has no Content-ID",
        "used that of the outer header, if there is one";

    // Content
    UnknownCharset "unknown-charset", Warning ambiguous, "RFC 2046 §4.1.2",
        "the charset is not known",
        "detected one";
    MissingCharset "missing-charset", Warning, "RFC 2046 §4.1.2",
        "text is not ASCII and names no charset",
        "used a byte-order mark, HTML meta, UTF-8 or detection";
    WrongCharset "wrong-charset", Warning ambiguous, "RFC 2046 §4.1.2",
        "text is not valid in its charset",
        "used a charset that fits, or replaced the bad bytes";
    DamagedTnef "damaged-tnef", Warning, "RFC 2046 §4.5.1",
        "winmail.dat is damaged, or holds neither a body nor a file",
        "listed the file itself";
    TooManyDiagnostics "too-many-diagnostics", Note, "RFC 7103 §4",
        "a code occurs more often than the limit",
        "left out the rest; raise the `diagnostics` limit to see them";

    // Later codes, in the order they were added, so that each keeps its place in `Code::ALL`
    UnverifiedSignature "unverified-signature", Note, "RFC 8551 §3.5.2",
        "the content is inside an S/MIME signature, which was not verified",
        "read the content; verify the signature before you trust it";
    EmlxFile "emlx-file", Note, "RFC 5322 §2.2",
        "the file is an Apple Mail .emlx, which starts with a byte count",
        "skipped the count, and the property list after the message";
    DamagedRtf "damaged-rtf", Warning, "MS-OXRTFCP §2.1.3",
        "the compressed RTF body in winmail.dat ends early or fails its checksum",
        "used as much of it as could be read";
    BareLf "bare-lf", Error ambiguous, "RFC 2045 §2.7",
        "a 7bit or 8bit body holds an LF with no CR, in a message with CRLF line ends",
        "read it as CRLF";
    BareCrInField "bare-cr-in-field", Error ambiguous, "RFC 5322 §2.2",
        "a field holds a CR that ends no line",
        "read it as white space";
    EncodedWordLineTooLong "encoded-word-line-too-long", Warning, "RFC 2047 §2",
        "a line that holds an encoded word is longer than 76 characters",
        "decoded it";
    InvalidCitedId "invalid-cited-id", Warning, "RFC 5322 §3.6.4",
        "In-Reply-To or References cites a malformed id",
        "took the text as it stands";
    InvalidReturnPath "invalid-return-path", Warning, "RFC 5322 §3.6.7",
        "Return-Path is neither an address in angle brackets nor `<>`",
        "took the likeliest address";
    IncompleteResent "incomplete-resent", Warning, "RFC 5322 §3.6.6",
        "a block of Resent- fields lacks Resent-From or Resent-Date",
        "kept the fields";
    UnregisteredType "unregistered-type", Warning, "RFC 2045 §5.1",
        "a top-level type is neither registered nor an x-token, or a subtype has a name that cannot be registered",
        "used it";
    InvalidFragmentNumber "invalid-fragment-number", Error, "RFC 2046 §5.2.2",
        "`number` or `total` of message/partial is not a whole number from 1, or `number` is the greater",
        "kept the text";
    InvalidDispositionParameter "invalid-disposition-parameter", Warning, "RFC 2183 §2",
        "`size` is not a number, or a date parameter is not a date",
        "kept the text";
    MissingRelatedType "missing-related-type", Warning, "RFC 2387 §3.1",
        "multipart/related has no `type` parameter",
        "went by the type of its root";
    WrongPartCount "wrong-part-count", Error ambiguous, "RFC 1847 §2",
        "multipart/signed or multipart/encrypted does not have exactly two parts",
        "read the parts that are there";
    SignedNotSevenBit "signed-not-7bit", Warning, "RFC 1847 §2.1",
        "signed content is labelled 8bit or binary, so a relay may break the signature",
        "read it by its label";
    ReportNotSevenBit "report-not-7bit", Warning, "RFC 3464 §2.1",
        "a delivery status or disposition notification is labelled 8bit or binary",
        "read it by its label";
    WideLabel "wide-label", Note, "RFC 2045 §6.4",
        "a part is labelled with a wider domain than its container",
        "read the part by its own label";
    ContentIdWithoutDomain "content-id-without-domain", Warning, "RFC 2045 §7",
        "a Content-ID has no `@` and domain",
        "took the id as it stands";
    UnquotedParentheses "unquoted-parentheses", Warning ambiguous, "RFC 2045 §5.1",
        "an unquoted file name ends in parentheses, which the grammar takes for a comment",
        "kept them in the name";
    NotASignature "not-a-signature", Warning ambiguous, "RFC 1847 §2.1",
        "the second part of multipart/signed holds more than a signature, or has the type or name of another kind of file",
        "read it as content that the signature does not cover";
    StrayStatusLine "stray-status-line", Error ambiguous, "RFC 3464 §2.1",
        "a line in the status part of a report is neither a field nor a fold",
        "joined it to the field above, or skipped it if there is none";
    QuotedFrom "quoted-from", Warning ambiguous, "RFC 5322 §3.6",
        "the header has a `>From` field in place of From",
        "took the author from it";
}

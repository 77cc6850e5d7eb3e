//! Safe file names, and saving an attachment without leaving its folder or replacing a file.

use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::Attachment;
use crate::codec::line_ends::Converter;
use crate::error::at_path;
use crate::header::content_type::is_message_type;
use crate::wire::scan::starts_wide;

const LOCAL_LINE_END: &[u8] = if cfg!(windows) { b"\r\n" } else { b"\n" };

impl Attachment<'_> {
    /// Saves it in `folder` under its [safe name](Self::safe_filename), and returns the path.
    ///
    /// Nothing is overwritten: a name that is taken gets a number, as in `plan (2).pdf`. The file
    /// appears only once it is whole. Text that travelled as lines gets local line ends, and all
    /// else is saved byte for byte.
    ///
    /// # Errors
    ///
    /// If the content cannot be read, or the file cannot be written. No file is left behind.
    pub fn save_in(&self, folder: impl AsRef<Path>) -> io::Result<PathBuf> {
        let (folder, name) = (folder.as_ref(), self.safe_filename());
        let failed = |error: io::Error| at_path(&folder.join(&name), error);
        let mut file = tempfile::Builder::new()
            .prefix(".mimewright-")
            .make_in(folder, |path| File::create_new(path))
            // The error's own text would name the temporary file.
            .map_err(|error| at_path(folder, error.kind().into()))?;
        self.copy_to(|bytes| file.as_file_mut().write_all(bytes).map_err(failed))?;
        loop {
            let path = free_path(folder, &name);
            match file.persist_noclobber(&path) {
                Ok(_) => return Ok(path),
                Err(taken) if taken.error.kind() == io::ErrorKind::AlreadyExists => {
                    file = taken.file
                }
                Err(other) => return Err(failed(other.error)),
            }
        }
    }

    fn copy_to(&self, mut write: impl FnMut(&[u8]) -> io::Result<()>) -> io::Result<()> {
        let mut content = self.open()?;
        let (mut chunk, mut local) = (Vec::new(), Vec::new());
        let mut next = |chunk: &mut Vec<u8>| {
            chunk.clear();
            content.by_ref().take(128 << 10).read_to_end(chunk)
        };
        next(&mut chunk)?;
        let converts = self.in_lines && !starts_wide(&chunk);
        let mut converter = Converter::new(LOCAL_LINE_END, false);
        while !chunk.is_empty() {
            if converts {
                converter.push(&chunk, &mut local);
            }
            write(if converts { &local } else { &chunk })?;
            local.clear();
            next(&mut chunk)?;
        }
        converter.finish(&mut local);
        write(&local)
    }
}

/// Searches by halves, so that thousands of files of one name stay cheap.
fn free_path(folder: &Path, name: &str) -> PathBuf {
    const FAR: usize = 1 << 20;
    let path =
        |number| folder.join(if number == 1 { name.to_owned() } else { numbered(name, number) });
    let is_taken = |number| path(number).symlink_metadata().is_ok();
    let (mut taken, mut free) = (0, 1);
    while is_taken(free) {
        // Past `FAR` the next number is random. A sender could otherwise name a file after each
        // power of two, and so make the doubling overflow.
        (taken, free) = if free < FAR {
            (free, free * 2)
        } else {
            (FAR, FAR + 1 + RandomState::new().hash_one(free) as usize % (FAR << 10))
        };
    }
    while free - taken > 1 {
        let middle = taken.midpoint(free);
        *(if is_taken(middle) { &mut taken } else { &mut free }) = middle;
    }
    path(free)
}

/// Under the 255 bytes of common file systems, with room for a number.
const MAX_NAME: usize = 240;
/// Anything longer after the last dot is just part of the name.
const MAX_EXTENSION: usize = 16;
const SLASHES: [char; 2] = ['/', '\\'];

/// One visible path component that is legal on Unix and Windows.
///
/// Without a usable `name`, a message is named by its `subject`, and else by `essence`, its
/// lower-case media type.
pub(crate) fn safe_name(name: Option<&str>, subject: Option<&str>, essence: &str) -> String {
    let is_usable = |name: &String| !name.is_empty();
    let given = name.and_then(|name| {
        // Slashes are part of `Invoice 2024/031/7.pdf`, but the folders of a path are not.
        let folders = if is_path(name) { usize::MAX } else { 1 };
        name.rsplitn(folders, SLASHES).map(clean).find(is_usable)
    });
    let by_subject = || subject.map(clean).filter(is_usable).map(|stem| stem + ".eml");
    let Some(name) = given.or_else(by_subject) else {
        return default_name(essence);
    };
    let name = shorten(&name);
    if is_device(&name) { shorten(&format!("_{name}")) } else { name }
}

/// The name for the `n`th file that is called `name`: `plan (2).pdf`.
pub(crate) fn numbered(name: &str, n: usize) -> String {
    let (stem, extension) = split_extension(name);
    format!("{stem} ({n}){extension}")
}

/// Whether a name starts at a root, a drive or a home folder, or steps through `.` or `..`.
fn is_path(name: &str) -> bool {
    let has_drive =
        matches!(name.as_bytes(), [drive, b':', b'/' | b'\\', ..] if drive.is_ascii_alphabetic());
    has_drive
        || name.starts_with(SLASHES)
        || name.split(SLASHES).any(|step| matches!(step, "." | ".." | "~"))
}

fn clean(component: &str) -> String {
    let legal = component.chars().filter_map(|c| match c {
        '<' | '>' | ':' | '"' | '|' | '?' | '*' | '/' | '\\' => Some('_'),
        '\t' | '\n' | '\u{2028}' | '\u{2029}' => Some(' '),
        _ if c.is_control() || is_invisible(c) => None,
        _ => Some(c),
    });
    let legal: String = legal.collect();
    let visible = legal.trim_start_matches(|c| c == '-' || is_padding(c));
    visible.trim_end_matches(is_padding).to_owned()
}

/// Bidirectional controls and zero-width marks, which can disguise an extension.
fn is_invisible(c: char) -> bool {
    matches!(c, '\u{ad}' | '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{206f}' | '\u{feff}')
}

/// Windows drops these from the end of a name.
fn is_padding(c: char) -> bool {
    c == '.' || c.is_whitespace()
}

/// Whether Windows takes the name for a device, as it does with any extension.
fn is_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name).trim_end().to_ascii_uppercase();
    match stem.strip_prefix("COM").or(stem.strip_prefix("LPT")) {
        Some(port) => matches!(port.as_bytes(), [b'0'..=b'9']) || matches!(port, "¹" | "²" | "³"),
        None => matches!(&*stem, "CON" | "PRN" | "AUX" | "NUL" | "CONIN$" | "CONOUT$"),
    }
}

fn shorten(name: &str) -> String {
    let (stem, extension) = split_extension(name);
    let room = MAX_NAME - extension.len();
    if stem.len() <= room {
        return name.to_owned();
    }
    let end = (0..=room).rfind(|&end| stem.is_char_boundary(end)).unwrap_or(0);
    // A `_` ends the shortened stem, so that `a.exebbb` cannot be cut to `a.exe`.
    let mut short = stem[..end].to_owned();
    short.pop();
    short + "_" + extension
}

fn split_extension(name: &str) -> (&str, &str) {
    let dot = name.rfind('.').filter(|&dot| dot > 0 && name.len() - dot <= MAX_EXTENSION);
    let (stem, _) = name.split_at(dot.unwrap_or(name.len()));
    let stem = stem.strip_suffix(".tar").unwrap_or(stem);
    name.split_at(stem.len())
}

fn default_name(essence: &str) -> String {
    let extension = match essence {
        essence if is_message_type(essence) => return "message.eml".into(),
        "text/calendar" | "application/ics" => return "invite.ics".into(),
        "application/ms-tnef" | "application/vnd.ms-tnef" => return "winmail.dat".into(),
        "application/gzip" | "application/x-gzip" => "gz",
        "application/json" => "json",
        "application/msword" => "doc",
        "application/pdf" => "pdf",
        "application/pgp-keys" | "application/pgp-signature" => "asc",
        "application/pkcs7-mime" | "application/x-pkcs7-mime" => "p7m",
        "application/pkcs7-signature" | "application/x-pkcs7-signature" => "p7s",
        "application/rtf" | "text/rtf" => "rtf",
        "application/vnd.ms-excel" => "xls",
        "application/vnd.openxmlformats-officedocument.presentationml.presentation" => "pptx",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet" => "xlsx",
        "application/vnd.openxmlformats-officedocument.wordprocessingml.document" => "docx",
        "application/xml" | "text/xml" => "xml",
        "application/zip" | "application/x-zip-compressed" => "zip",
        "audio/mpeg" => "mp3",
        "audio/wav" | "audio/x-wav" => "wav",
        "image/bmp" => "bmp",
        "image/gif" => "gif",
        "image/heic" => "heic",
        "image/jpeg" | "image/jpg" | "image/pjpeg" => "jpg",
        "image/png" => "png",
        "image/svg+xml" => "svg",
        "image/tiff" => "tif",
        "image/webp" => "webp",
        "text/css" => "css",
        "text/csv" => "csv",
        "text/html" => "html",
        "text/vcard" | "text/x-vcard" => "vcf",
        "video/mp4" => "mp4",
        "video/quicktime" => "mov",
        _ if essence.starts_with("text/") || essence.ends_with("-status") => "txt",
        _ => "bin",
    };
    format!("attachment.{extension}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_become_one_harmless_component() {
        for (name, safe) in [
            ("Résumé 2024.pdf", "Résumé 2024.pdf"),
            ("../../notes/plan.txt", "plan.txt"),
            (r"C:\Users\kim\plan.doc", "plan.doc"),
            ("/tmp/out/plan.doc", "plan.doc"),
            ("Invoice 2024/031/7.pdf", "Invoice 2024_031_7.pdf"),
            (r"A\B test.xls", "A_B test.xls"),
            ("folder/..", "folder"),
            (".profile", "profile"),
            (" - .-rf", "rf"),
            ("a:b?.txt. ", "a_b_.txt"),
            ("photo\u{202e}gpj\0\x1b.exe", "photogpj.exe"),
            ("nul", "_nul"),
            ("Com1 .tar.gz", "_Com1 .tar.gz"),
            ("common.txt", "common.txt"),
            ("..", "attachment.pdf"),
        ] {
            assert_eq!(safe_name(Some(name), None, "application/pdf"), safe);
        }
    }

    #[test]
    fn the_unnamed_are_named_by_type() {
        for (essence, name) in [
            ("message/rfc822", "message.eml"),
            ("text/calendar", "invite.ics"),
            ("text/x-log", "attachment.txt"),
            ("model/x-odd", "attachment.bin"),
        ] {
            assert_eq!(safe_name(None, None, essence), name);
        }
    }

    #[test]
    fn an_unnamed_message_is_named_after_its_subject() {
        for (subject, name) in
            [("Re: 1/2 plot", "Re_ 1_2 plot.eml"), ("con", "_con.eml"), (" .. ", "message.eml")]
        {
            assert_eq!(safe_name(None, Some(subject), "message/rfc822"), name);
        }
    }

    #[test]
    fn long_names_keep_their_extension_and_gain_none() {
        for (name, end) in [
            (format!("{}.tar.gz", "é".repeat(300)), "é_.tar.gz"),
            (format!("{}.exe{}", "a".repeat(236), "b".repeat(30)), ".ex_"),
            (format!("aux.{}.txt", "a".repeat(300)), "a_.txt"),
        ] {
            let safe = safe_name(Some(&name), None, "text/plain");
            assert!(safe.len() <= MAX_NAME && safe.ends_with(end), "{safe}");
        }
    }

    #[test]
    fn a_number_goes_before_the_extension() {
        for (name, second) in
            [("plan.pdf", "plan (2).pdf"), ("a.tar.gz", "a (2).tar.gz"), ("README", "README (2)")]
        {
            assert_eq!(numbered(name, 2), second);
        }
    }
}

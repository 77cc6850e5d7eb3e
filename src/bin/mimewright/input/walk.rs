//! Finds the files under a path, and the mail folder that each place on disk stands for.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use mimewright::mailbox::{Maildir, is_auxiliary, is_maildir};

use super::file;
use super::marks::Store;
use crate::folder::Folder;
use crate::maildir::{Keywords, decode_name};

/// A file to read, or a folder that could not be listed.
pub struct FoundFile {
    pub path: PathBuf,
    pub kind: io::Result<FileKind>,
    /// The mail folder that the file lies in.
    pub folder: Folder,
}

impl FoundFile {
    /// A file that the command line names.
    pub fn named(path: PathBuf) -> Self {
        let folder = match path.parent().filter(|_| is_apples_mbox(&path)) {
            Some(mailbox) => subfolder(&Folder::default(), mailbox),
            None => Folder::default(),
        };
        Self { path, kind: Ok(FileKind::Named), folder }
    }
}

pub enum FileKind {
    /// A message or an mbox, since the user says so.
    Named,
    /// A message, an mbox, or a file that is no mail.
    InFolder,
    /// One message, whatever it looks like.
    MaildirEntry(Store),
}

/// Finds the files under a path, depth first and sorted by name.
pub struct FileWalk {
    /// What is left to visit, last first.
    steps: Vec<WalkStep>,
    /// The canonical paths of folders that are visited or excluded. This stops symlink loops.
    seen: HashSet<PathBuf>,
    /// The mail folders so far that have no file to read.
    pub empty_folders: Vec<Folder>,
}

enum WalkStep {
    File(FoundFile),
    Folder(PathBuf, Folder),
}

impl FileWalk {
    /// A folder that `is_alone` on the command line is the top of the archive. One of several
    /// keeps its name.
    pub fn new(path: PathBuf, is_alone: bool, excluded: Option<PathBuf>) -> Self {
        let canonical = path.canonicalize().ok();
        let excluded = excluded.filter(|folder| canonical.as_ref() != Some(folder));
        let step = if !file::is_dash(&path) && path.is_dir() {
            let named = canonical.as_ref().filter(|_| path.file_name().is_none()).unwrap_or(&path);
            let is_top =
                named.ends_with("Maildir") || is_alone && !file::has_extension(named, "mbox");
            let top = Folder::default();
            let folder = if is_top { top } else { subfolder(&top, named) };
            WalkStep::Folder(path, folder)
        } else {
            WalkStep::File(FoundFile::named(path))
        };
        Self { steps: vec![step], seen: excluded.into_iter().collect(), empty_folders: Vec::new() }
    }

    fn enter(&mut self, path: &Path, folder: &Folder) -> io::Result<()> {
        if !self.seen.insert(path.canonicalize()?) {
            return Ok(());
        }
        let entries = fs::read_dir(path)?.map(|it| it.map(|it| (it.path(), it.file_type().ok())));
        let mut paths = entries.collect::<io::Result<Vec<_>>>()?;
        // They differ only in their names, and bytes compare faster than components.
        paths.sort_unstable_by(|(a, _), (b, _)| a.as_os_str().cmp(b.as_os_str()));
        let in_maildir = is_maildir(path);
        let mut steps =
            if in_maildir { maildir_entries(path, folder.or_inbox())? } else { Vec::new() };
        if paths.is_empty() || in_maildir && steps.is_empty() {
            self.empty_folders.push(folder.clone());
        }
        for (path, listed) in paths {
            if !is_auxiliary(&path) {
                steps.extend(step_for(path, listed, folder, in_maildir));
            } else if is_named_mbox(&path) && path.metadata().is_ok_and(|it| it.len() == 0) {
                self.empty_folders.push(mbox_folder(folder, &path));
            }
        }
        self.steps.extend(steps.into_iter().rev());
        Ok(())
    }
}

impl Iterator for FileWalk {
    type Item = FoundFile;

    fn next(&mut self) -> Option<FoundFile> {
        loop {
            match self.steps.pop()? {
                WalkStep::File(found) => return Some(found),
                WalkStep::Folder(path, folder) => {
                    if let Err(error) = self.enter(&path, &folder) {
                        return Some(FoundFile { path, kind: Err(error), folder });
                    }
                }
            }
        }
    }
}

fn maildir_entries(maildir: &Path, folder: Folder) -> io::Result<Vec<WalkStep>> {
    let keywords = Arc::new(Keywords::of(maildir)?);
    let thunderbirds = has_msf_index(maildir).then(|| match is_thunderbirds_cache(maildir) {
        true => Store::ThunderbirdCache,
        false => Store::ThunderbirdMaildir,
    });
    let steps = Maildir::open(maildir)?.into_iter().map(|entry| {
        let store =
            thunderbirds.clone().filter(|_| entry.flags().is_empty()).unwrap_or_else(|| {
                Store::Maildir {
                    flags: (!entry.is_new()).then(|| entry.flags().to_owned()),
                    keywords: keywords.clone(),
                }
            });
        let (path, kind) = (entry.path().to_owned(), Ok(FileKind::MaildirEntry(store)));
        WalkStep::File(FoundFile { path, kind, folder: folder.clone() })
    });
    Ok(steps.collect())
}

/// What to do with an entry of `folder`, if anything. `listed` is its type in the listing.
fn step_for(
    path: PathBuf,
    listed: Option<fs::FileType>,
    folder: &Folder,
    in_maildir: bool,
) -> Option<WalkStep> {
    let name = path.file_name()?.as_encoded_bytes();
    let is_hidden = name.starts_with(b".");
    let followed = || fs::metadata(&path).ok().map(|it| it.file_type());
    match listed.filter(fs::FileType::is_file).or_else(followed) {
        Some(kind) if kind.is_dir() => {
            let is_listed = in_maildir && matches!(name, b"cur" | b"new" | b"tmp");
            // The subfolders of a Maildir have names such as `.Sent`.
            let is_wanted = !is_listed && (!is_hidden || is_maildir(&path));
            let folder = is_wanted.then(|| subfolder(folder, &path))?;
            Some(WalkStep::Folder(path, folder))
        }
        // A pipe or a device might never end.
        Some(kind) if !kind.is_file() => None,
        // Beside the folders of a Maildir lie its server's indexes.
        _ if is_hidden || (in_maildir && !file::has_extension(&path, "eml")) => None,
        _ => {
            let (kind, folder) = (Ok(FileKind::InFolder), folder.clone());
            Some(WalkStep::File(FoundFile { path, kind, folder }))
        }
    }
}

/// The mail folder that a folder on disk stands for, if it lies in `parent`.
fn subfolder(parent: &Folder, path: &Path) -> Folder {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    // Apple Mail keeps `Work.mbox/UUID/Data/1/Messages/1042.emlx`.
    let is_uuid = |it: &Path| {
        it.file_name()
            .is_some_and(|it| it.len() == 36 && it.to_string_lossy().matches('-').count() == 4)
    };
    let is_apples = |it: &Path| {
        (is_uuid(it) || it.ends_with("Messages"))
            && it.parent().is_some_and(|it| file::has_extension(it, "mbox"))
    };
    // A profile of Thunderbird keeps its accounts in `Mail`, `ImapMail` and `News`.
    if path.ancestors().any(is_apples) || path.with_file_name("prefs.js").is_file() {
        parent.clone()
    } else if !is_maildir(path) {
        parent.join([without_ending(&name, &[".sbd", ".mbox"])])
    } else if name.starts_with('.') {
        parent.join(name.split('.').map(decode_name))
    } else {
        parent.join([decode_name(&name)])
    }
}

/// The mail folder that an mbox stands for, if it lies in `parent`.
pub fn mbox_folder(parent: &Folder, mbox: &Path) -> Folder {
    if file::is_stdin(mbox) || mbox.starts_with("/dev/fd") || is_apples_mbox(mbox) {
        return parent.clone();
    }
    let endings: &[_] = if has_msf_index(mbox) { &[] } else { &[".mbox", ".mbx", ".txt"] };
    parent.join([without_ending(&file::file_name(&file::without_gz(mbox)), endings)])
}

fn without_ending<'a>(name: &'a str, endings: &[&str]) -> &'a str {
    let (stem, ending) = name.split_at(name.rfind('.').unwrap_or(name.len()));
    if endings.iter().any(|it| it.eq_ignore_ascii_case(ending)) { stem } else { name }
}

/// Apple Mail exports a mailbox as `Work.mbox/mbox`.
fn is_apples_mbox(path: &Path) -> bool {
    path.ends_with("mbox") && path.parent().is_some_and(|it| file::has_extension(it, "mbox"))
}

/// Thunderbird gives an mbox no extension, but keeps an index beside it.
pub fn is_named_mbox(path: &Path) -> bool {
    let name = file::without_gz(path);
    let ending = name.extension().or(name.file_name()).unwrap_or_default();
    ending.eq_ignore_ascii_case("mbox") || ending.eq_ignore_ascii_case("mbx") || has_msf_index(path)
}

/// Whether Thunderbird's index lies beside an mbox or a Maildir.
pub fn has_msf_index(store: &Path) -> bool {
    let mut index = store.components().as_path().as_os_str().to_owned();
    index.push(".msf");
    Path::new(&index).exists()
}

/// Whether a store lies where Thunderbird keeps its copies of the folders on servers.
pub fn is_thunderbirds_cache(store: &Path) -> bool {
    let is_cache = |it: &Path| {
        it.ends_with("ImapMail") || it.ends_with("News") && it.with_file_name("prefs.js").is_file()
    };
    store.ancestors().any(is_cache)
        || store.canonicalize().is_ok_and(|it| it.ancestors().any(is_cache))
}

//! Recognises the files that Thunderbird and Apple Mail keep beside their mail, such as indexes.

use std::ffi::OsStr;
use std::path::Path;

/// The folders of a Thunderbird profile that hold mail.
const PROFILE_MAIL: [&str; 3] = ["Mail", "ImapMail", "News"];
/// Indexes, the copies that Thunderbird makes for desktop search, and parts of an .emlx message.
const EXTENSIONS: &str = "msf mozmsgs wdseml mozeml emlxpart plist";
const NAMES: &str = "msgFilterRules.dat rules.dat popstate.dat hostinfo.dat filterlog.html \
                     junklog.html feeds.json feeds.json.backup feeds.rdf feeditems.json \
                     feeditems.rdf table_of_contents";

/// Whether a search for mail should pass over this file or folder: an index, a file of settings,
/// an empty mailbox, or what [`Emlx`](super::Emlx) puts back into its messages.
///
/// In a Thunderbird profile, everything but the `Mail`, `ImapMail` and `News` folders is auxiliary.
pub fn is_auxiliary(path: impl AsRef<Path>) -> bool {
    let path = path.as_ref();
    let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
        return false;
    };
    let is_in = |list: &str, word: &OsStr| list.split(' ').any(|it| word.eq_ignore_ascii_case(it));
    is_in(NAMES, name)
        || path.extension().is_some_and(|extension| is_in(EXTENSIONS, extension))
        || (folder.ends_with("News") && is_newsrc(name))
        || (name == "Attachments" && path.is_dir() && folder.join("Messages").is_dir())
        || (name == "MailData" && path.join("Envelope Index").exists())
        || (!PROFILE_MAIL.iter().any(|mail| name == *mail) && is_profile(folder))
        || is_beside_profiles(folder, name)
        || is_empty_mbox(path)
}

/// Whether `path` is an empty mbox: an empty file with no extension, an mbox's extension, or a
/// `.msf` index. An empty `a.eml` is not one.
fn is_empty_mbox(path: &Path) -> bool {
    let is_mbox = |it: &OsStr| it.eq_ignore_ascii_case("mbox") || it.eq_ignore_ascii_case("mbx");
    let has_index = || {
        let mut index = path.as_os_str().to_owned();
        index.push(".msf");
        Path::new(&index).exists()
    };
    path.metadata().is_ok_and(|it| it.is_file() && it.len() == 0)
        && (path.extension().is_none_or(is_mbox) || has_index())
}

/// Whether this names the list of a news server's groups: `newsrc-HOST`, or `HOST.rc` on Windows.
fn is_newsrc(name: &OsStr) -> bool {
    let name = name.as_encoded_bytes();
    name.starts_with(b"newsrc-") || name.ends_with(b".rc")
}

fn is_profile(folder: &Path) -> bool {
    folder.join("prefs.js").is_file()
}

/// Whether this is one of the files in the folder that lists Thunderbird's profiles.
fn is_beside_profiles(folder: &Path, name: &OsStr) -> bool {
    folder.join("profiles.ini").is_file() && name != "Profiles" && !is_profile(&folder.join(name))
}

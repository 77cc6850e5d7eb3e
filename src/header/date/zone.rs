//! Time zones, as seconds ahead of UTC.

/// The names of `obs-zone` (RFC 5322 §4.3), with minutes ahead of UTC.
#[rustfmt::skip]
const OBSOLETE: &[(&str, i32)] = &[
    ("UT", 0), ("GMT", 0),
    ("EST", -300), ("EDT", -240), ("CST", -360), ("CDT", -300),
    ("MST", -420), ("MDT", -360), ("PST", -480), ("PDT", -420),
];

/// Other names that mailers write. Those with several meanings, such as IST and BST, are left out.
#[rustfmt::skip]
const CUSTOMARY: &[(&str, i32)] = &[
    ("UTC", 0), ("WET", 0), ("WEST", 60),
    ("CET", 60), ("CEST", 120), ("MET", 60), ("MEST", 120), ("MEZ", 60), ("MESZ", 120),
    ("EET", 120), ("EEST", 180), ("MSK", 180), ("MSD", 240), ("SAST", 120),
    ("HKT", 480), ("SGT", 480), ("JST", 540), ("KST", 540),
    ("AWST", 480), ("ACST", 570), ("ACDT", 630), ("AEST", 600), ("AEDT", 660),
    ("NZST", 720), ("NZDT", 780), ("HST", -600), ("AKST", -540), ("AKDT", -480),
    ("ADT", -180), ("NST", -210), ("NDT", -150), ("BRT", -180), ("BRST", -120), ("ART", -180),
    ("WAT", 60), ("CAT", 120), ("EAT", 180), ("PKT", 300), ("ICT", 420), ("WIB", 420),
    ("MYT", 480), ("PHT", 480),
];

/// The North American zones that Windows spells out, as in `Eastern Daylight Time`.
const REGIONS: &[(&str, i32)] =
    &[("Eastern", -300), ("Central", -360), ("Mountain", -420), ("Pacific", -480)];

fn look_up(table: &[(&str, i32)], name: &[u8]) -> Option<i32> {
    let (_, minutes) =
        table.iter().find(|(known, _)| name.eq_ignore_ascii_case(known.as_bytes()))?;
    Some(minutes * 60)
}

pub(super) fn seconds(sign: i32, hours: u32, minutes: u32) -> Option<i32> {
    let seconds = i32::try_from(hours * 3600 + minutes * 60).ok()?;
    (minutes < 60).then_some(sign * seconds)
}

/// `obs-zone`. RFC 822 gave the military letters the wrong sign, so they count as UTC.
pub(super) fn obsolete(name: &[u8]) -> Option<i32> {
    match name {
        [b'J' | b'j'] => None,
        [_] => Some(0),
        _ => look_up(OBSOLETE, name),
    }
}

/// Any zone name with one meaning. `next` is the word after it.
pub(super) fn named(name: &[u8], next: &[u8]) -> Option<i32> {
    let next_is = |word: &str| next.eq_ignore_ascii_case(word.as_bytes());
    let summer = next_is("Daylight") || next_is("DST");
    let standard = look_up(OBSOLETE, name)
        .or_else(|| look_up(CUSTOMARY, name))
        .or_else(|| look_up(REGIONS, name).filter(|_| summer || next_is("Standard")))?;
    Some(standard + if summer { 3600 } else { 0 })
}

//! The colours of HTML attributes and of CSS.

/// Common names of colours, grouped by their rough brightness.
const NAMES: [(u8, &str); 4] = [
    (25, "black blue darkblue darkred maroon midnightblue navy windowtext"),
    (75, "brown darkgreen green purple red teal"),
    (200, "gainsboro lightblue lightgray lightgrey silver yellow"),
    (
        245,
        "aliceblue antiquewhite azure beige cornsilk floralwhite ghostwhite honeydew ivory \
        lavender lightcyan lightyellow linen mintcream oldlace seashell snow white whitesmoke window",
    ),
];

/// The colour of an attribute such as `bgcolor` in CSS, which needs the `#` and all six digits.
pub(super) fn legacy_colour(value: &str) -> Option<String> {
    let is_hex = |text: &str| text.bytes().all(|it| it.is_ascii_hexdigit());
    let digits = value.trim_start_matches('#');
    if digits.is_empty() {
        None
    } else if value.bytes().all(|it| it.is_ascii_alphabetic()) && !is_hex(value)
        || value.len() == 4 && digits.len() == 3 && is_hex(digits)
    {
        Some(value.to_owned())
    } else {
        let digits = digits.chars().map(|it| if it.is_ascii_hexdigit() { it } else { '0' });
        Some(std::iter::once('#').chain(digits).chain(['0'; 6]).take(7).collect())
    }
}

/// Roughly how bright an opaque colour in lower case is, from 0 to 255, if it is of a common form.
pub(super) fn brightness(colour: &str) -> Option<u8> {
    let channels: Vec<u8> = if let Some(list) = colour.strip_prefix("rgb(") {
        let numbers = list.strip_suffix(')')?.split([',', ' ']).filter(|it| !it.is_empty());
        numbers.take(4).map(|it| it.parse().ok()).collect::<Option<_>>()?
    } else if let Some(digits) = colour.strip_prefix('#') {
        match (digits.len(), u32::from_str_radix(digits, 16).ok()?) {
            (3, number) => [8, 4, 0].map(|shift| (number >> shift & 15) as u8 * 17).into(),
            (6, number) => number.to_be_bytes()[1..].into(),
            _ => return None,
        }
    } else {
        let group = NAMES.iter().find(|(_, names)| names.split(' ').any(|it| it == colour));
        return group.map(|(brightness, _)| *brightness);
    };
    let [red, green, blue] = <[u8; 3]>::try_from(channels).ok()?.map(u32::from);
    Some(((30 * red + 59 * green + 11 * blue) / 100) as u8)
}

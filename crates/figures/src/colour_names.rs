//! The colours that people call by name, such as `Light grey` and `dunkelblau`.

/// Red, green and blue.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Rgb(pub [u8; 3]);

/// In English, German, French, Spanish, Italian and Dutch.
const NAMES: [(&str, u32); 20] = [
    ("white weiß weiss blanc blanco bianco wit", 0xffffff),
    ("cream ivory creme crème crema elfenbein ivoire marfil avorio", 0xf7eecb),
    ("beige sand tan", 0xddc9a3),
    ("yellow gelb jaune amarillo giallo geel", 0xf7d93c),
    ("gold golden oro goud", 0xd4af37),
    ("orange naranja arancione oranje", 0xf5922f),
    ("red rot rouge rojo rosso rood", 0xe04b43),
    ("pink rosa rose roze", 0xf4a6c0),
    ("magenta", 0xd63aa8),
    ("purple violet lila violett morado violeta viola paars", 0x8e5bb5),
    ("blue blau bleu azul blu blauw", 0x3a75d1),
    ("navy", 0x1f326b),
    ("cyan turquoise teal türkis turquesa turchese", 0x3cc2c4),
    ("green grün gruen vert verde groen", 0x4caf5c),
    ("olive oliv oliva", 0x808032),
    ("brown braun brun marron marrón marrone bruin", 0x8b5a35),
    ("silver silber argent plata argento zilver", 0xc4c7cc),
    ("grey gray grau gris grigio grijs", 0x96999e),
    ("anthracite anthrazit antracita antracite antraciet charcoal", 0x3d4247),
    ("black schwarz noir negro nero zwart", 0x141414),
];
const LIGHT: [&str; 7] = ["light", "pale", "hell", "licht", "clair", "claro", "chiaro"];
const DARK: [&str; 6] = ["dark", "dunkel", "foncé", "oscuro", "scuro", "donker"];

impl Rgb {
    /// The colour of a name that has exactly one word for a colour. `light` and `dark` shade it.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.to_lowercase();
        let words: Vec<&str> = name.split(|c: char| !c.is_alphabetic()).collect();
        let colour_of = |word: &&str| {
            let bare = LIGHT.iter().chain(&DARK).find_map(|shade| word.strip_prefix(shade)).unwrap_or(word);
            NAMES.iter().find(|(names, _)| names.split(' ').any(|known| known == bare)).map(|&(_, code)| code)
        };
        let [code] = words.iter().filter_map(colour_of).collect::<Vec<_>>()[..] else { return None };
        let [_, channels @ ..] = code.to_be_bytes();
        let has =
            |shades: &[&str]| words.iter().any(|word| shades.iter().any(|shade| word.starts_with(shade)));
        Some(Self(channels.map(|it| match (has(&LIGHT), has(&DARK)) {
            (true, _) => it.midpoint(u8::MAX),
            (_, true) => it / 5 * 3,
            _ => it,
        })))
    }

    /// Whether white text reads better on it than dark text, by its luma (ITU-R BT.601).
    pub fn is_dark(self) -> bool {
        let [red, green, blue] = self.0.map(f64::from);
        0.299 * red + 0.587 * green + 0.114 * blue < 128.0
    }
}

/// As CSS and SVG write it.
impl std::fmt::Display for Rgb {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}

#[cfg(test)]
mod tests {
    use super::Rgb;

    #[test]
    fn a_name_has_the_colour_of_its_one_colour_word() {
        let named = |name| Rgb::named(name).map(|it| it.to_string());
        assert_eq!(named("RAL 3020 Red").as_deref(), Some("#e04b43"));
        assert_eq!(named("Light grey"), named("hellgrau"));
        assert!(Rgb::named("dunkelblau").unwrap().is_dark() && !Rgb::named("bleu clair").unwrap().is_dark());
        assert_eq!(["Redwood", "red/white", "Steel", ""].map(named), [None, None, None, None]);
    }
}

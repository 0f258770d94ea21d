package storage

// LanguageName words a Windows language code identifier. Its low 10 bits are
// the language, the next 6 a country or script, and the rest a sort order.
func LanguageName(lcid uint32) string {
	if name, ok := variants[uint16(lcid)]; ok && lcid>>20 == 0 {
		return name
	}
	if name, ok := languages[uint16(lcid&0x3FF)]; ok && lcid>>20 == 0 {
		return name
	}
	return "unknown language"
}

var languages = map[uint16]string{
	0x00: "neutral", 0x01: "Arabic", 0x02: "Bulgarian", 0x03: "Catalan", 0x04: "Chinese", 0x05: "Czech", 0x06: "Danish", 0x07: "German",
	0x08: "Greek", 0x09: "English", 0x0A: "Spanish", 0x0B: "Finnish", 0x0C: "French", 0x0D: "Hebrew", 0x0E: "Hungarian", 0x0F: "Icelandic",
	0x10: "Italian", 0x11: "Japanese", 0x12: "Korean", 0x13: "Dutch", 0x14: "Norwegian", 0x15: "Polish", 0x16: "Portuguese", 0x17: "Romansh",
	0x18: "Romanian", 0x19: "Russian", 0x1A: "Croatian, Serbian or Bosnian", 0x1B: "Slovak", 0x1C: "Albanian", 0x1D: "Swedish", 0x1E: "Thai",
	0x1F: "Turkish", 0x20: "Urdu", 0x21: "Indonesian", 0x22: "Ukrainian", 0x23: "Belarusian", 0x24: "Slovenian", 0x25: "Estonian",
	0x26: "Latvian", 0x27: "Lithuanian", 0x28: "Tajik", 0x29: "Persian", 0x2A: "Vietnamese", 0x2B: "Armenian", 0x2C: "Azerbaijani",
	0x2D: "Basque", 0x2E: "Sorbian", 0x2F: "Macedonian", 0x32: "Setswana", 0x34: "Xhosa", 0x35: "Zulu", 0x36: "Afrikaans", 0x37: "Georgian",
	0x38: "Faroese", 0x39: "Hindi", 0x3A: "Maltese", 0x3B: "Sami", 0x3C: "Irish", 0x3D: "Yiddish", 0x3E: "Malay", 0x3F: "Kazakh",
	0x40: "Kyrgyz", 0x41: "Swahili", 0x42: "Turkmen", 0x43: "Uzbek", 0x44: "Tatar", 0x45: "Bengali", 0x46: "Punjabi", 0x47: "Gujarati",
	0x48: "Odia", 0x49: "Tamil", 0x4A: "Telugu", 0x4B: "Kannada", 0x4C: "Malayalam", 0x4D: "Assamese", 0x4E: "Marathi", 0x4F: "Sanskrit",
	0x50: "Mongolian", 0x51: "Tibetan", 0x52: "Welsh", 0x53: "Khmer", 0x54: "Lao", 0x55: "Burmese", 0x56: "Galician", 0x57: "Konkani",
	0x5A: "Syriac", 0x5B: "Sinhala", 0x5D: "Inuktitut", 0x5E: "Amharic", 0x61: "Nepali", 0x62: "Frisian", 0x63: "Pashto", 0x64: "Filipino",
	0x65: "Divehi", 0x68: "Hausa", 0x6A: "Yoruba", 0x6B: "Quechua", 0x6E: "Luxembourgish", 0x6F: "Greenlandic", 0x70: "Igbo", 0x76: "Latin",
	0x7E: "Breton", 0x7F: "invariant", 0x80: "Uyghur", 0x81: "Maori",
}

var variants = map[uint16]string{
	0x0404: "Chinese, Taiwan", 0x0804: "Chinese, China", 0x0C04: "Chinese, Hong Kong", 0x1004: "Chinese, Singapore",
	0x0407: "German, Germany", 0x0807: "German, Switzerland", 0x0C07: "German, Austria",
	0x0409: "English, United States", 0x0809: "English, United Kingdom", 0x0C09: "English, Australia", 0x1009: "English, Canada",
	0x040A: "Spanish, Spain", 0x080A: "Spanish, Mexico", 0x0C0A: "Spanish, Spain",
	0x040C: "French, France", 0x080C: "French, Belgium", 0x0C0C: "French, Canada", 0x100C: "French, Switzerland",
	0x0413: "Dutch, Netherlands", 0x0813: "Dutch, Belgium", 0x0414: "Norwegian Bokmål", 0x0814: "Norwegian Nynorsk",
	0x0416: "Portuguese, Brazil", 0x0816: "Portuguese, Portugal",
	0x041A: "Croatian", 0x081A: "Serbian, Latin", 0x0C1A: "Serbian, Cyrillic", 0x141A: "Bosnian",
}

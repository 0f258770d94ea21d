package diacritics

import (
	"slices"
	"testing"

	"cifoscope/decode/internal/decodetest"
	"cifoscope/internal/shared"
)

func decoded(t *testing.T, data string) decodetest.Decoded {
	t.Helper()
	return decodetest.Decode(t, Format, decodetest.Files{"SETTINGS.DIA": []byte(data)}.Input("SETTINGS.DIA"))
}

func TestMicrosoftExample(t *testing.T) {
	d := decoded(t, string(shared.Read(t, "microsoft/whole/SETTINGS.DIA")))
	d.Clean(t)
	if !slices.Equal(d.Values("DiacriticNormalizationMethod"), []uint64{1}) {
		t.Errorf("method %v", d.Values("DiacriticNormalizationMethod"))
	}
}

func TestRules(t *testing.T) {
	decoded(t, "\x03\x00\x00\x00").Clean(t)
	decodetest.Fires(t, decoded(t, "\x02\x00\x00\x00").Findings, "diacritics.method", 0)
	decodetest.Fires(t, decoded(t, "\x01\x00\x00\x00more").Findings, "diacritics.size", 4)
	decodetest.Fires(t, decoded(t, "\x01\x00").Findings, "file.truncated", 1)
}

func FuzzDiacritics(f *testing.F) {
	f.Add("\x01\x00\x00\x00")
	f.Fuzz(func(t *testing.T, data string) { decoded(t, data) })
}

package names

import (
	"regexp"
	"strconv"
	"strings"
)

// An idForm is a way in which a spreadsheet writes a whole number.
type idForm uint8

const (
	noID        idForm = iota
	wholeForm          // 1234, 1,234 or 0x4D2
	decimalForm        // 1234.0
	eitherForm         // 1.000, which is returned as 1
)

var (
	either  = regexp.MustCompile(`^([1-9]\d{0,2})[.,]000$`)
	grouped = regexp.MustCompile(`^[1-9]\d{0,2}(?:(?:,\d{3})+|(?:\.\d{3})+|(?:['’\pZ]\d{3})+)$`)
	decimal = regexp.MustCompile(`^(.+)[.,]0+$`)
)

func parseID(cell string) (uint32, idForm) {
	cell = strings.ToLower(strings.TrimLeft(cell, "'+"))
	digits, base, form := cell, 10, wholeForm
	if hex, ok := strings.CutPrefix(cell, "0x"); ok {
		digits, base = hex, 16
	} else if strings.ContainsFunc(cell, isNoDigit) {
		if m := either.FindStringSubmatch(cell); m != nil {
			digits, form = m[1], eitherForm
		} else if m := decimal.FindStringSubmatch(cell); m != nil && !grouped.MatchString(cell) {
			digits, form = m[1], decimalForm
		}
		if grouped.MatchString(digits) {
			digits = strings.Join(strings.FieldsFunc(digits, isNoDigit), "")
		}
	}
	id, err := strconv.ParseUint(digits, base, 32)
	if err != nil {
		return 0, noID
	}
	return uint32(id), form
}

func isNoDigit(r rune) bool { return r < '0' || r > '9' }

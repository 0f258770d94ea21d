package index

import (
	"cifoscope/decode/internal/cifo/directory"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
)

// A wrong byte in a key is handed on to the keys that keep it, and shows only when a
// later one is out of order, keeps more than there is, or is not the directory's.
// Either side may then be the wrong one. A check needs only the finding; those who
// are shown keys need the doubt on the earlier ones too, and pay for a look ahead.

// doubtKeys reads the keys from the end of the current record to the first of the next
// page, whose entry is next, and notes those that a fault among them leaves in doubt.
func (w *walker) doubtKeys(s *state, end, pageEnd int64, next *directory.Entry) {
	scout := w.scout()
	var setBy [keys.MaxLen + 1]int64 // the start of the record that has given each byte
	last, at := w.Start, &scout.before
	*at = w.Next()
	for pos := end; pos < w.end; pos += scout.Link {
		scout.Prev, scout.IgnoreLink, scout.Tolerance = at, false, 0
		fault := scout.Cursor.Try(pos, scout.Head).Worst.Rule
		if scout.Link == 0 || fault != nil && scout.suspects.Holds(pos) {
			return
		}
		from := int64(-1)
		switch {
		case fault == record.KeyOrder && scout.Prefix < int(at.Key.Len):
			from = setBy[scout.Prefix]
		case fault == record.KeyOrder || fault == record.BadLengths:
			from = last
		case fault != nil || !scout.Cursor.OK():
			return
		case pos == next.Pos && scout.Key.Whole() && scout.Key.Compare(&next.Key) != 0:
			if alike := sharedBytes(&scout.Key, &next.Key); alike < scout.Prefix {
				from = setBy[alike]
			}
		}
		if from >= 0 {
			s.keysFrom, s.keysTo = max(from, w.Start), pos
			return
		}
		if pos >= pageEnd {
			return
		}
		for i := scout.Prefix; i < int(scout.Key.Len); i++ {
			setBy[i] = pos
		}
		last, *at = pos, scout.Next()
	}
}

package keys

import (
	"bytes"
	"fmt"
)

// PidContents is the property that holds a document's text in Index Server.
const PidContents = 20

// olderKind knows words and the max key. All other keys hold a property's value.
func (k *Key) olderKind() Kind {
	switch {
	case k.Buf[0] == 0 && k.Known(0):
		return Content
	case bytes.Count(k.Bytes(), []byte{0xFF}) == MaxLen:
		return Max
	}
	return Invalid
}

// olderValue words a key that holds a property's value, in a form that is not known.
func (k *Key) olderValue() string {
	return fmt.Sprintf("value of type 0x%02X · %s", k.Buf[0], k.Hex()[2:])
}

// PidName words the key's pid.
func (k *Key) PidName() string {
	if k.Older {
		return OlderPid(k.Pid)
	}
	return Pid(k.Pid)
}

// OlderPid words a property id of Index Server.
func OlderPid(pid uint32) string {
	if pid == PidContents {
		return fmt.Sprint(pid, " (contents)")
	}
	return fmt.Sprint(pid)
}

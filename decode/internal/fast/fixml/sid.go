package fixml

import (
	"encoding/base32"
	"encoding/binary"
	"fmt"
	"regexp"
	"strings"

	"cifoscope/decode/internal/document"
)

var sidEncoding = base32.NewEncoding("abcdefghijklmnopqrstuvwxyz234567").WithPadding(base32.NoPadding)

// principalOf decodes an entry that starts with win or 9win.
func principalOf(entry string) document.Principal {
	_, token, _ := strings.Cut(entry, "win")
	b, err := sidEncoding.DecodeString(token)
	// MS-DTYP 2.4.2.2: revision 1, a count of at most 15, the authority, the subauthorities.
	if err != nil || len(b) < 8 || b[0] != 1 || b[1] > 15 || len(b) != 8+4*int(b[1]) || sidEncoding.EncodeToString(b) != token {
		return document.Principal{ID: entry}
	}
	authority := binary.BigEndian.Uint64(b) & (1<<48 - 1)
	sid := fmt.Sprint("S-1-", authority)
	if authority >= 1<<32 {
		sid = fmt.Sprintf("S-1-0x%012X", authority)
	}
	for b = b[8:]; len(b) > 0; b = b[4:] {
		sid += fmt.Sprint("-", binary.LittleEndian.Uint32(b))
	}
	if m := inDomain.FindStringSubmatch(sid); m != nil {
		return document.Principal{ID: sid, Name: domainAccounts[m[1]]}
	}
	return document.Principal{ID: sid, Name: wellKnown[sid]}
}

var inDomain = regexp.MustCompile(`^S-1-5-21-\d+-\d+-\d+-(\d+)$`)

// The accounts that have the same relative id in every domain (MS-DTYP 2.4.2.4).
var domainAccounts = map[string]string{
	"500": "Administrator", "501": "Guest", "502": "krbtgt", "512": "Domain Admins", "513": "Domain Users", "514": "Domain Guests",
	"515": "Domain Computers", "516": "Domain Controllers", "517": "Cert Publishers", "518": "Schema Admins", "519": "Enterprise Admins",
	"520": "Group Policy Creator Owners", "521": "Read-only Domain Controllers",
}

var wellKnown = map[string]string{
	"S-1-0-0":      "Nobody",
	"S-1-1-0":      "Everyone",
	"S-1-2-0":      "Local",
	"S-1-3-0":      "Creator Owner",
	"S-1-3-1":      "Creator Group",
	"S-1-3-4":      "Owner Rights",
	"S-1-5-1":      "Dialup",
	"S-1-5-2":      "Network",
	"S-1-5-3":      "Batch",
	"S-1-5-4":      "Interactive",
	"S-1-5-6":      "Service",
	"S-1-5-7":      "Anonymous Logon",
	"S-1-5-9":      "Enterprise Domain Controllers",
	"S-1-5-10":     "Self",
	"S-1-5-11":     "Authenticated Users",
	"S-1-5-13":     "Terminal Server User",
	"S-1-5-14":     "Remote Interactive Logon",
	"S-1-5-15":     "This Organization",
	"S-1-5-17":     "IUSR",
	"S-1-5-18":     "Local System",
	"S-1-5-19":     "Local Service",
	"S-1-5-20":     "Network Service",
	"S-1-5-32-544": `BUILTIN\Administrators`,
	"S-1-5-32-545": `BUILTIN\Users`,
	"S-1-5-32-546": `BUILTIN\Guests`,
	"S-1-5-32-547": `BUILTIN\Power Users`,
	"S-1-5-32-548": `BUILTIN\Account Operators`,
	"S-1-5-32-549": `BUILTIN\Server Operators`,
	"S-1-5-32-550": `BUILTIN\Print Operators`,
	"S-1-5-32-551": `BUILTIN\Backup Operators`,
	"S-1-5-32-552": `BUILTIN\Replicator`,
	"S-1-5-32-555": `BUILTIN\Remote Desktop Users`,
	"S-1-5-32-568": `BUILTIN\IIS_IUSRS`,
}

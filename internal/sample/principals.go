package sample

import (
	"fmt"
	"io"
)

var (
	departments = []string{"finance", "workshop", "research", "sales", "shipping", "legal", "café"}
	roles       = []string{"clerk", "engraver", "analyst", "manager", "apprentice", "auditor"}
)

// principals is an endless list of groups and users, named by department and role.
type principals struct{ seed uint64 }

// groupEvery is the spacing of the groups in the list, which begins with one.
const groupEvery = 4

func isGroup(i int) bool { return i%groupEvery == 0 }

func (p principals) names(i int) (id, name string) {
	r := seeded(p.seed, uint64(i))
	department, role := pick(&r, departments), pick(&r, roles)
	if isGroup(i) {
		return fmt.Sprintf("%s%d", department, i), fmt.Sprintf("The %s team", department)
	}
	return fmt.Sprintf("%s%d", role, i), fmt.Sprintf("%s in %s", role, department)
}

func (p principals) id(i int) string {
	id, _ := p.names(i)
	return id
}

// groups returns the distinct earlier groups that a principal is in.
func (p principals) groups(i int) []int {
	if i == 0 {
		return nil
	}
	nearest := (i - 1) / groupEvery * groupEvery
	if isGroup(i) || nearest == 0 {
		return []int{0}
	}
	r := seeded(p.seed, uint64(-i))
	return []int{nearest, r.below(nearest/groupEvery) * groupEvery}
}

// Upload writes a user upload file (MS-FSSADFF 2.1) of about size bytes. It adds
// groups and users, and takes some memberships and users away again.
func Upload(w io.Writer, seed uint64, size int64) error {
	p, people := newPrinter(w), principals{seed}
	p.printf(xmlDeclaration + "<entities version=\"1.0\">\n")
	for i := 0; i < 12 || p.below(size); i++ {
		id, name := people.names(i)
		kind := "user"
		if isGroup(i) {
			kind = "group"
		}
		p.printf("  <entity id=\"%s\" name=\"%s\" type=\"%s\">\n", id, name, kind)
		for _, group := range people.groups(i) {
			p.printf("    <memberof id=\"%s\"/>\n", people.id(group))
		}
		p.printf("  </entity>\n")
		switch i % 12 {
		case 7:
			p.printf("  <entity id=\"%s\" name=\"%s\" type=\"user\">\n    <removememberof id=\"%s\"/>\n  </entity>\n",
				id, name, people.id(people.groups(i)[0]))
		case 11:
			p.printf("  <removeentity id=\"%s\"/>\n", people.id(i-2))
		}
	}
	p.printf("</entities>\n")
	return p.flush()
}

// Aliaser writes a principal aliaser map (MS-FSSADFF 2.3) of about size bytes.
func Aliaser(w io.Writer, seed uint64, size int64) error {
	p, people := newPrinter(w), principals{seed}
	p.printf(xmlDeclaration + "<ssoMap ver=\"1.1\">\n")
	for i := 0; i < groupEvery || p.below(size); i++ {
		if isGroup(i) {
			continue
		}
		id := people.id(i)
		p.printf("  <user name=\"%s\">\n    <domain prefix=\"win\" username=\"OFFICE\\%[1]s\"/>\n", id)
		if i%2 == 1 {
			p.printf("    <domain prefix=\"ln1\" username=\"%s/mail\"/>\n", id)
		}
		p.printf("  </user>\n")
	}
	p.printf("</ssoMap>\n")
	return p.flush()
}

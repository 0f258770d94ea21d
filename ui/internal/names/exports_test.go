package names

import (
	"strings"
	"testing"
)

func TestExportsAsToolsWriteThem(t *testing.T) {
	const name, date = `C:\a, b\plan.docx`, "2012-05-06T07:08:09"
	for tool, text := range map[string]string{
		"SIDR": "WorkId,System_DateModified,System_ItemPathDisplay\n" +
			`2,"2012-05-06T07:08:09.1000000Z","C:\a, b\plan.docx",".docx",4711` + "\n",
		"SIDR's JSON": `{"WorkId":1,"System_ItemType":"none"}` + "\n\n" +
			`{"System_ItemPathDisplay":"C:\\a, b\\plan.docx","WorkId":2,"System_DateModified":"2012-05-06T09:08:09+02:00"}`,
		"esedbexport": "DocID\tSummary\tSystem_ItemPathDisplay\tSystem_DateModified\n" +
			"1\t\"open quote\tC:\\\\x\t\n2\t\tC:\\\\a, b\\\\plan.docx\tMay 06, 2012 07:08:09.100000000\n",
	} {
		table, err := Read(strings.NewReader(text), Columns{})
		if err != nil {
			t.Fatalf("%s: %v", tool, err)
		}
		if dates := table.DatesOf(2); table.Of(2) != name || len(dates) != 1 || dates[0].UTC() != date || table.Notes != nil {
			t.Errorf("%s: %q, %v, %q", tool, table.Of(2), dates, table.Notes)
		}
	}
}

func TestADateWithNoZoneIsNotGuessed(t *testing.T) {
	table, err := Read(strings.NewReader("WorkId,path,System_DateModified\n2,a,05/06/2012 07:08\n"), Columns{})
	if err != nil || table.DatesOf(2) != nil || !strings.Contains(strings.Join(table.Notes, ""), "1 date is left out") {
		t.Errorf("%+v, %v", table, err)
	}
}

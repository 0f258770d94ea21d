package annotate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
)

func TestWalkPassesThroughFoldsAndKeepsWhatPrecedesAnError(t *testing.T) {
	group, fold, leaf := &Field{Name: "group"}, &Field{Name: "fold", Role: Fold}, &Field{Name: "leaf"}
	failure := errors.New("unreadable")
	root := Node{Field: group, Children: []Node{
		{Field: fold, Expand: func(context.Context) (Branch, error) { return Branch{Nodes: []Node{{Field: leaf}}}, failure }},
		{Field: leaf},
	}}
	var got []string
	for v, err := range root.Walk(t.Context()) {
		if err != nil {
			got = append(got, err.Error())
		} else {
			got = append(got, fmt.Sprint(v.Depth, " ", v.Field.Name))
		}
	}
	if want := []string{"0 group", "1 leaf", "unreadable"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestMessageTakesADetailAsText(t *testing.T) {
	f := Finding{Rule: &Rule{Message: "{stored:x} is not {expected}"}, Stored: 255, Expected: 7, Detail: "{stored}", Repeats: 2}
	if got, want := f.Message(), "0xFF is not 7: {stored} (and 2 more like it)"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

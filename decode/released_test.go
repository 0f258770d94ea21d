package decode_test

import (
	"cifoscope/annotate"
	"cifoscope/decode"
)

// These released types are aliases of internal ones, into which apidiff does not look.
// The compiler holds them to what was released: their fields, and that they can be compared.
var (
	_ = decode.DocumentState("fresh") == decode.StateFresh
	_ = decode.Excerpt{Match: "", Text: "", Offset: int(0)} == decode.Excerpt{}
	_ = decode.Hit{
		Pid: uint32(0), Context: "", Position: uint32(0), Length: int(0), Span: annotate.Span{},
		Excerpt: decode.Excerpt{}, Accented: decode.Excerpt{}, Partial: false,
	} == decode.Hit{}
	_ = decode.Length{Pid: uint32(0), Tokens: uint32(0)} == decode.Length{}
	_ = decode.Loss{Span: annotate.Span{}, After: "", Before: "", Cause: ""} == decode.Loss{}
	_ = decode.Loss{}.Keys() == ""
	_ = decode.Principal{ID: "", Name: ""} == decode.Principal{}
	_ = decode.Proof{File: "", Span: annotate.Span{}, Says: ""} == decode.Proof{}
	_ = decode.Rank{Pid: uint32(0), Value: float32(0)} == decode.Rank{}
	_ = decode.Scope{Pid: uint32(0), Value: "", MD5: ""} == decode.Scope{}
	_ = decode.Word{
		Text: "", Offset: int(0), Accented: "", AccentedOffset: int(0), Position: uint32(0), Partial: false, Span: annotate.Span{},
	} == decode.Word{}
)

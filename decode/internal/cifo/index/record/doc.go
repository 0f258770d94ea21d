// Package record is the grammar of an index: it reads one record of a content
// index (MS-CIFO 2.3.1), of a scope index (2.4.1) or of Index Server, in the
// specification's order. Where records start, which grammar a file has and what
// to do about damage is left to package index.
package record

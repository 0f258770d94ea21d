// Package storage decodes recoverable storage (MS-CIFO 2.2.4), in which a
// header file describes two copies of a list of records, and the formats that
// are built on it: the index table, merge logs, AVDL files and sparse arrays.
//
// It also tells the decoders of a component's files what the index table and
// the merge logs say about that component: see [FindComponent].
package storage

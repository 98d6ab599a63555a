// Package protect gives an application's own tables the access model, where they are. Its work passes through
// the packages beneath it in one direction: tablefile, catalog, compile, apply. The tests here drive them together.
package protect

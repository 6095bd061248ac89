package tests

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestLispSuites(t *testing.T) {
	cases, err := filepath.Glob("lisp/*.cases")
	require.NoError(t, err)
	all := []string{"lisp"} // with the suites on space, which take nearly all of the time
	for _, mode := range []struct {
		flags       string
		short, long []string
	}{
		{"--engine=native", all, all},
		{"--engine=native --native=eager", cases, all},
		{"--engine=vm", cases, all},
		{"--engine=eval", cases, all},
		{"--engine=native --native=eager --gc=eager", nil, all},
		{"--engine=vm --gc=eager", nil, cases},
		{"--engine=eval --gc=eager", nil, cases},
	} {
		t.Run(mode.flags, func(t *testing.T) {
			suites := mode.long
			if testing.Short() {
				suites = mode.short
			}
			if suites == nil {
				t.Skip("a collection at every step takes several times as long")
			}
			t.Parallel()
			got := call{args: append(strings.Fields("test "+mode.flags), suites...)}.run(t)
			assert.Regexp(t, `^[1-9]\d* passed, 0 failed\n$`, got.stdout)
			assert.Empty(t, got.stderr)
			assert.Zero(t, got.status)
		})
	}
}

package tests

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestLispSuites(t *testing.T) {
	for _, mode := range []string{"--engine=native", "--engine=native --native=eager", "--engine=native --native=eager --gc=eager", "--engine=vm", "--engine=eval", "--engine=vm --gc=eager", "--engine=eval --gc=eager"} {
		t.Run(mode, func(t *testing.T) {
			if testing.Short() && strings.Contains(mode, "--gc=eager") {
				t.Skip("a collection at every step takes several times as long")
			}
			t.Parallel()
			suites := []string{"lisp"}
			if testing.Short() && mode != "--engine=native" { // the suites on space are nearly all of the time
				var err error
				suites, err = filepath.Glob("lisp/*.cases")
				require.NoError(t, err)
			}
			got := call{args: append(strings.Fields("test "+mode), suites...)}.run(t)
			assert.Regexp(t, `^[1-9]\d* passed, 0 failed\n$`, got.stdout)
			assert.Empty(t, got.stderr)
			assert.Zero(t, got.status)
		})
	}
}

//go:build !cgo || !(linux || darwin) || !(amd64 || arm64)

package highs

import (
	"errors"

	"github.com/dpd-learn/dpd/framework"
)

// New fails, because this build does not include HiGHS.
func New() (framework.LocalSolver, error) {
	return nil, errors.New("it was built without HiGHS, which needs a C compiler (cgo) and " +
		"Linux or macOS on amd64 or arm64: install a C compiler and build again, or use the gonum solver")
}

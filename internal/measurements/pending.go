// Package measurements reads and writes tables of measured costs.
package measurements

import (
	"errors"
	"io"

	"github.com/dpd-learn/dpd/framework"
)

// Write writes samples as a measurements file that reads back exactly. Failed samples
// are left out.
func Write(w io.Writer, variables []string, samples []framework.Sample) error {
	return errors.New("not landed yet")
}

// Package output writes what a run found: as JSON, as a trace, and for a person.
package output

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// steers reports whether a character can do more to a terminal than show itself.
func steers(r rune) bool {
	return unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// Name makes text safe to print within a line, by spelling out control characters.
func Name(text string) string {
	return escape(text, "")
}

// Text is Name for text of several lines.
func Text(text string) string {
	return escape(text, "\n\t")
}

func escape(text, kept string) string {
	var safe strings.Builder
	for _, r := range text { // an invalid byte becomes U+FFFD
		if steers(r) && !strings.ContainsRune(kept, r) {
			safe.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String()
}

// Number writes six significant digits, or every digit before the point. It writes a
// dash for a figure that is not known.
func Number(value float64) string {
	switch size := math.Abs(value); {
	case !known(value):
		return "-"
	case size == 0:
		return "0"
	case size >= 999999.5 && size < 1e12:
		return strconv.FormatFloat(value, 'f', 0, 64)
	}
	return strconv.FormatFloat(value, 'g', 6, 64)
}

// Ratio writes a gap or a violation, of which only the size matters.
func Ratio(value float64) string {
	if !known(value) {
		return "unknown"
	} else if value == 0 {
		return "0"
	}
	return strconv.FormatFloat(value, 'e', 1, 64)
}

// Count writes a number of things.
func Count(n int, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}

func known(value float64) bool {
	return !math.IsNaN(value) && !math.IsInf(value, 0)
}

// at is values[i], or unknown if a run ended before there were values.
func at(values []float64, i int) float64 {
	if i >= len(values) {
		return math.NaN()
	}
	return values[i]
}

package checklist

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestWrapping(t *testing.T) {
	for paragraph, expected := range map[string]string{
		"one two three four":             "one two\nthree four\n",
		`is "a long \" value", then end`: "is\n\"a long \\\" value\",\nthen end\n",
		"a averyverylongword b":          "a\naveryverylongword\nb\n",
		`one " quote has no partner`:     "one \"\nquote has\nno partner\n",
		"営業部 営業部":                        "営業部\n営業部\n",
	} {
		list := List{Width: 10}
		list.Paragraph(paragraph)
		assert.Equal(t, expected, list.String())
	}
}

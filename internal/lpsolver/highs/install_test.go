package highs

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
)

func TestOnlyAWheelWithTheRightChecksumIsUnpacked(t *testing.T) {
	var archive bytes.Buffer
	writer := zip.NewWriter(&archive)
	if err := writer.AddFS(fstest.MapFS{wheelFolder + "/lib/libhighs.so": {Data: []byte("library")}}); err != nil || writer.Close() != nil {
		t.Fatal(err)
	}
	folder, w := filepath.Join(t.TempDir(), "cache"), wheels["linux/amd64"]
	if err := w.unpack(archive.Bytes(), folder); err == nil || !strings.Contains(err.Error(), "SHA-256") {
		t.Errorf("a foreign wheel gave %v", err)
	}
	if _, err := os.Stat(folder); err == nil {
		t.Error("a foreign wheel left files")
	}
	w.sha256 = fmt.Sprintf("%x", sha256.Sum256(archive.Bytes()))
	if err := w.unpack(archive.Bytes(), folder); err != nil {
		t.Fatal(err)
	}
	if data, err := os.ReadFile(filepath.Join(folder, "libhighs.so")); string(data) != "library" {
		t.Errorf("unpacked %q, %v", data, err)
	}
}

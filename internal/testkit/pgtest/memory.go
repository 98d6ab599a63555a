package pgtest

import "syscall"

const (
	sharedMemory = "/dev/shm"
	// roomNeeded leaves space for the clusters of the packages that run at the same time.
	roomNeeded = 4 << 30
)

// folderInMemory returns a folder whose files never reach a disk, or "" if none has room.
// A database is hundreds of files, and each test makes and deletes one.
func folderInMemory() string {
	const writable = 0x2
	var space syscall.Statfs_t
	if syscall.Access(sharedMemory, writable) != nil || syscall.Statfs(sharedMemory, &space) != nil {
		return ""
	}
	if space.Bavail*uint64(space.Bsize) < roomNeeded {
		return ""
	}
	return sharedMemory
}

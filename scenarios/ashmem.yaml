description: Pressure purges the unpinned half of shared ashmem instead of killing
profile: g1
steps:
  - spawn: gallery
  - spawn: viewer
  - ashmem: {process: gallery, name: thumbnails, size: 32MB}
  - touch: {process: gallery, region: thumbnails, write: true}
  - share: {region: thumbnails, from: gallery, to: viewer}
  - touch: {process: viewer, region: thumbnails}
  - unpin: {process: gallery, region: thumbnails, offset: 16MB}
  - snapshot: shared
  - spawn: hog
  - mmap: {process: hog, name: heap, size: 64MB}
  - touch: {process: hog, region: heap, write: true}
  - snapshot: pressed
  - pin: {process: gallery, region: thumbnails, size: 16MB}
  - pin: {process: gallery, region: thumbnails, offset: 16MB}
  - expect:
      alive: [gallery, viewer, hog]
      that:
        - snapshots[shared].processes[viewer].regions[thumbnails].pss_kb == 16384
        - snapshots[pressed].meminfo.Shmem == 16384
        - pins[0].purged == false
        - pins[1].purged == true

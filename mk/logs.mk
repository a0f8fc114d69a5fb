# zlib reads rotated logs.
ACL_LIBS += -lz

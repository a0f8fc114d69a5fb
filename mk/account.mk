# zxcvbn knows the common passwords, and has no pkg-config file.
ACL_LIBS += -lzxcvbn

# Expat reads the listings that WebDAV servers send.
ACL_LIBS += -lexpat

# shellcheck shell=bash disable=SC2034
# What the users of the store in this folder hold. Their password is $PASSWORD.
#
# The store was made and used with mod_acl 0.1.0 (commit 8d7a7e7), which also made
# its backup and migrated it to PostgreSQL. The three were then dumped with sqlite3
# and pg_dump. Never edit the dumps.
MADE=1797851150
ALICE_SESSION=acls_zZgPdWL6j1uw24eGW2H4jHuQAQAd1olg_VMdsxhSeoY
BOB_SESSION=acls_UJEgoVKb3EMyVR7TjC44gW6nw51m7g4weGJm4Kij_QQ
ALICE_TOTP_SECRET=JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP
ALICE_MFA_TOKEN=aclt_1VQqAoIqhPF8-HX2-Wq2ig_G8HqdYFXKTGjrNa-ZUxQ
BOB_TOKEN=aclt_QswIYXKoQ7gcwEb1SI-eLQlxkKVWcwnVd0B_jqZoHeM
BOB_REVOKED_TOKEN=aclt_GWPhAYGdnEc-8jF7jqQ5V7xgBDmOb9SZmNmKKYGs7r8
BOB_LINK=acll_fzge52ZkxWE7w7T7u9Q1aRf9o5DwiepLyB9I_nF2tM0
CAROL_INVITATION=acli_c-50uSbJkOvMi7TdID1zlIKYdSmv38UKMIFrlfBErqQ

#!/bin/bash
# The recipe for MOOP, together with `import moop`, on a small site.
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/sites/moop.sh"

site=$WORK/site
mkdir -p "$site/organisms/Newt"
echo '{"nina": {"access": {"Newt": {"n2": ["final"]}}}, "root": {"role": "admin"}}' >"$site/users.json"
cat >"$site/organism_assembly_groups.json" <<'END'
[{"organism": "Newt", "assembly": "n1", "gene_set": "open", "groups": ["PUBLIC"]},
 {"organism": "Newt", "assembly": "n2", "gene_set": "final", "groups": []},
 {"organism": "Newt", "assembly": "n2", "gene_set": "rough", "groups": []}]
END
cat >"$site/organisms/Newt/organism.sql" <<'END'
CREATE TABLE genome (genome_id, genome_name, genome_accession);
INSERT INTO genome VALUES (1, 'First', 'n1'), (2, 'Second', 'n2');
CREATE TABLE gene_set (gene_set_id, genome_id, gene_set_name);
INSERT INTO gene_set VALUES (1, 1, 'open'), (2, 2, 'final'), (3, 2, 'rough');
CREATE TABLE feature (feature_uniquename, gene_set_id);
INSERT INTO feature VALUES ('g1', 1), ('g2', 2), ('g3', 3);
END
site_load "$site" >/dev/null 2>&1

# opens_to WHO METHOD URL [BODY]: WHO is the first of visitor, nina, root and nobody who may make the request.
opens_to() {
    local who answer=deny
    for who in visitor nina root; do
        [[ $who != "$1" ]] || answer=allow
        echo "expect $answer $2 /moop/$3 ${4:+body=$4} user=$who" | sed 's/ user=visitor//; s/"/%22/g'
    done
}

{
    opens_to visitor GET ''
    opens_to visitor GET js/app.js
    opens_to root GET admin/admin.php
    opens_to nobody GET organisms/Newt/organism.sqlite
    opens_to nobody GET js/.git/config
    opens_to nobody GET images/upload.php
    opens_to visitor GET 'tools/assembly.php?organism=Newt&assembly=First'
    opens_to nina GET 'tools/assembly.php?organism=Newt&assembly=Second'
    opens_to nina GET 'tools/parent.php?organism=Newt&uniquename=g2'
    opens_to root GET 'tools/parent.php?organism=Newt&uniquename=g3'
    opens_to visitor GET 'tools/annotation_search_ajax.php?organism=Newt&assembly=n1'
    opens_to root GET 'tools/annotation_search_ajax.php?organism=Newt&assembly=n2&scope=[]'
    opens_to nina GET 'tools/annotation_search_ajax.php?organism=Newt&assembly=n1&scope=[{"assembly":"n2","gene_set":"final"}]'
    opens_to nina POST api/download_search_fasta.php 'features={"Newt":["g1","g2"]}'
    opens_to nina POST api/download_zip.php 'files[0][organism]=Newt&files[0][assembly]=n2'
    opens_to nina GET 'lib/fasta_download_handler.php?organism=Newt&assembly=n1&genome_directory=n2'
    opens_to nina POST tools/blast.php 'blast_db=Newt|n2|final|protein'
    opens_to nina POST tools/retrieve_sequences.php 'organism=Newt&assembly=n2&gene_set=final&uniquenames=g2%0D%0Achr1:1-9'
    opens_to root POST tools/retrieve_sequences.php 'organism=Newt&assembly=n2&gene_set=final&uniquenames=g2,g3:1-9'
    opens_to root POST api/moopmart_export.php 'output_format=tsv'
    opens_to nina GET 'api/jbrowse2/config.php?assembly1=Newt_n1&assembly2=Newt_n2'
    opens_to nina GET 'api/jbrowse2/tracks.php?file=Newt/n2/bed/a.bed'
    opens_to nobody GET 'api/jbrowse2/tracks.php?file=Newt/n1/../n2/a.bed'
    # If MOOP were installed elsewhere than its mount says, nothing of it would be open.
    echo 'expect deny GET /index.php'
    echo 'expect deny GET /organisms/Newt/n1/open/genes.gff'
} >"$WORK/answers.acl"
exits 0 aclctl apply --dry-run "$WORK/answers.acl"

# A gene set that has not been imported yet closes a search of its assembly.
sqlite3 "$WORK/moop/organisms/Newt/organism.sqlite" "INSERT INTO gene_set VALUES (4, 1, 'new')"
exits 1 aclctl check GET '/moop/tools/annotation_search_ajax.php?organism=Newt&assembly=n1'

done_testing

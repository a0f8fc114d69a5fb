<h1><?= $text($sample['title']) ?></h1>
<p>Sample <?= $text($sample['id']) ?> of the project <?= $text($sample['project']) ?>.</p>
<?php if ($mayEdit) : ?>
    <form method="post">
        <label>Title <input name="title" value="<?= $text($sample['title']) ?>" required></label>
        <button>Save</button>
    </form>
<?php endif ?>
<?php if ($mayShare) : ?>
    <p><button data-acl-share="/samples/<?= $text($sample['id']) ?>">Share</button></p>
<?php endif ?>

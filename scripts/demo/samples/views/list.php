<h1>Samples</h1>
<?php if ($samples === []) : ?>
    <p>No sample is shared with you yet.</p>
<?php else : ?>
    <table>
        <tr><th>Title</th><th>Project</th><td></td></tr>
        <?php foreach ($samples as $sample) : ?>
            <tr>
                <td><a href="/samples/<?= $text($sample['id']) ?>"><?= $text($sample['title']) ?></a></td>
                <td><?= $text($sample['project']) ?></td>
                <td>
                    <?php if (in_array((string) $sample['id'], $shareable, true)) : ?>
                        <button data-acl-share="/samples/<?= $text($sample['id']) ?>">Share</button>
                    <?php endif ?>
                </td>
            </tr>
        <?php endforeach ?>
    </table>
<?php endif ?>
<?php if ($projects !== []) : ?>
    <h2>Add a sample</h2>
    <form method="post" action="/samples">
        <label>Title <input name="title" required></label>
        <label>Project
            <select name="project">
                <?php foreach ($projects as $project) : ?>
                    <option><?= $text($project) ?></option>
                <?php endforeach ?>
            </select>
        </label>
        <button>Add</button>
    </form>
<?php endif ?>
